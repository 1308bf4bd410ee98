import { request as httpRequest } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { openSearchIndex } from '../../adapters/opensearch/index.js';
import { synapse } from '../../adapters/synapse/index.js';
import { searchIndexLaws } from '../../adapters/testing/index.js';
import { createKit } from '../../lib/index.js';
import { assemble } from '../../lib/kit.js';
import { matchingCases } from '../lib/matching/matching.js';
import { call, later, listen, rejection, until } from '../support/harness.js';
import { runCommand } from '../support/process.js';
import { fixedStore, ids, listedStore, local } from '../support/stores.js';
import { kitWith, patient } from './patient.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

for (const kind of ['opensearch', 'elasticsearch']) {
  describe(`the index on a real ${kind}`, () => {
    let stage, url;
    let count = 0;
    const newName = () => `test${++count}x`;
    const engine = (name = newName(), options) => openSearchIndex({ url, name, ...options });
    const direct = async (method, path, body) =>
      (await call(url + path, { method, body, headers: { 'content-type': 'application/json' } })).body;
    const kim = (id, displayName = 'Kim Park') => ({ id, displayName });

    function kitOn(index, people, options) {
      const store = { ...listedStore('s', people), directory: fixedStore('', [kim('live')]).directory };
      const kit = kitWith({ stores: [store], index: { engine: index }, ...options });
      return Object.assign(kit, { find: async (term = 'kim') => ids(await kit.directory.search({ term })) });
    }

    /** The real engine behind a go-between. `meddle` may answer in its place, or change its answer. */
    const behind = (meddle) =>
      listen(async (request, response) => {
        const sent = await buffer(request);
        const forward = (body = sent) =>
          new Promise((resolve) => {
            const headers = { 'content-type': request.headers['content-type'] ?? 'application/json' };
            httpRequest(url + request.url, { method: request.method, headers }, async (answer) =>
              resolve([answer.statusCode, JSON.parse(await buffer(answer))]),
            ).end(body);
          });
        const [status, body] = (await meddle(request, forward, sent.toString())) ?? (await forward());
        response.writeHead(status).end(JSON.stringify(body));
      });

    before(async () => {
      stage = new Stage();
      ({ url } = await stage.engine(kind));
    });
    after(() => stage.close());

    for (const { name, run } of searchIndexLaws({ create: () => engine(newName(), { shards: 2 }) })) it(name, run);

    matchingCases(async (people) => {
      const kit = createKit(
        patient({
          domain: 'example.org',
          defaultCountry: 'GB',
          stores: [listedStore('s', people)],
          index: { engine: engine() },
        }),
      );
      await kit.index.refresh();
      return kit;
    });

    it('keeps one document for each user, with the settings that it was given', async () => {
      const name = newName();
      await kitOn(engine(name, { shards: 3, replicas: 0 }), [
        { ...kim('Kim'), avatarUrl: 'mxc://example.org/a' },
      ]).index.refresh();
      const { hits } = (await direct('GET', `/${name}/_search`)).hits;
      expect(hits.map(({ _id }) => _id)).to.deep.equal(local('kim'));
      expect(hits[0]._source).to.include({
        user_id: '@kim:example.org',
        display_name: 'Kim Park',
        avatar_url: 'mxc://example.org/a',
      });
      expect((await direct('GET', `/${name}/_settings`))[`${name}-1`].settings.index).to.include({
        number_of_shards: '3',
        number_of_replicas: '0',
      });
    });

    it("takes the longest terms, within the engine's limit on clauses", async () => {
      const words = Array.from({ length: 10 }, (_, at) => `Müllerschönhausenberger${'abcdefghij'[at]}`);
      const kit = kitOn(engine(), [kim('long', words.join(' '))], { directory: { preferLocal: true } });
      await kit.index.refresh();
      for (const term of [
        words.join(' '),
        words.join('-'),
        'llerschonhausenb',
        'anna-lena '.repeat(5),
        'щука '.repeat(10),
        words.slice(0, 4).join(' '),
        'Dr. Sasha Alexandra-Catherine Konstantinopoulopoulos',
        'александра евгения константиновна шереметьевская',
        'mohammed abdelrahman weizsaeckerovich chichikovsky fitzwilliamson',
        '김영준 欧阳长乐 さとうしょうたろう 정영훈',
      ]) {
        expect(await kit.directory.search({ term }), term).to.deep.include({ limited: false });
      }
      expect(await kit.find('llerschonhausenb')).to.deep.equal(local('long'));
    });

    describe('with several kits', () => {
      it('lets them start together, and one that starts later answers at once without listing', async () => {
        const name = newName();
        const people = Array.from({ length: 700 }, (_, at) => kim(`u${at}`));
        const reports = await Promise.all([1, 2, 3].map(() => kitOn(engine(name), people).index.refresh()));
        expect(reports.flat().reduce((sum, { changed }) => sum + changed, 0)).to.equal(700);
        const late = kitOn(engine(name), [() => Promise.reject(new Error('listed again'))]);
        await late.start();
        expect(await late.find('u699')).to.deep.equal(local('u699'));
        await new Promise((resolve) => setTimeout(resolve, 300));
        expect(late.log.text('warn')).to.equal('');
      });

      for (const [what, people] of Object.entries({ people: [kim('a'), kim('b')], nobody: [] })) {
        it(`waits for the shards of an index that another has only just created, when it lists ${what}`, async () => {
          const [model, name] = [newName(), newName()];
          await kitOn(engine(model), []).index.refresh();
          const { mappings } = (await direct('GET', `/${model}`))[`${model}-1`];
          const allocate = (value) => ({ 'index.routing.allocation.enable': value });
          await direct('PUT', `/${name}-1?wait_for_active_shards=0`, {
            settings: allocate('none'),
            mappings: { ...mappings, _meta: { ...mappings._meta, name, listings: [] } },
            aliases: { [name]: {} },
          });
          const go = await behind(async (request, forward) => {
            const answer = forward();
            await Promise.race([answer, sleep(500)]);
            if (/_mget|_refresh/.test(request.url)) await direct('PUT', `/${name}-1/_settings`, allocate('all'));
            return answer;
          });
          const kit = kitOn(engine(name, { url: go }), people);
          expect((await kit.index.refresh())[0].changed).to.equal(people.length);
          expect(await kit.find()).to.deep.equal(local(...people.map(({ id }) => id)));
        });
      }

      it("does not let one's slow listing undo another's newer writes", async () => {
        const name = newName();
        const fast = kitOn(engine(name), [kim('a', 'Kim New'), kim('joined'), kim('same')]);
        await kitOn(engine(name), [kim('a'), kim('left'), kim('same')]).index.refresh();
        let resume;
        const slow = kitOn(engine(name), [
          () => new Promise((resolve) => (resume = resolve)),
          kim('a', 'Kim Old'),
          kim('left'),
        ]).index.refresh();
        await until(() => resume);
        await fast.index.refresh();
        resume();
        await slow;
        expect([await fast.find(), await fast.find('old')]).to.deep.equal([local('a', 'joined', 'same'), []]);
      });

      it('finds a locked account again once the homeserver is no longer a source', async () => {
        const name = newName();
        const { users } = listedStore('', [{ id: '@a:example.org', inactive: true }]);
        const homeserver = { ...synapse({ url }), accounts: { ...users, get: async () => undefined } };
        const before = kitOn(engine(name), [kim('a')], { homeserver });
        await before.index.refresh();
        expect([await before.find(), await kitOn(engine(name), [kim('a')]).find()]).to.deep.equal([[], local('a')]);
      });

      it('loses no write when they race for one document', async () => {
        const name = newName();
        const stores = ['a', 'b', 'c', 'd'].map((store) => listedStore(store, []));
        const kits = stores.map(() => kitWith({ stores, index: { engine: engine(name) } }));
        await kits[0].index.refresh();
        await Promise.all(
          kits.map((kit, at) => kit.index.upsert(stores[at].name, { id: 'kim', keywords: [`word${at}`] })),
        );
        expect(ids(await kits[0].directory.search({ term: 'word0 word1 word2 word3' }))).to.deep.equal(local('kim'));
      });

      it('carries over what one writes while another rebuilds, and purges a store that is gone', async () => {
        const name = newName();
        const serving = kitWith({
          stores: [listedStore('s', [kim('a')]), listedStore('gone', [kim('z')])],
          index: { engine: engine(name) },
        });
        await serving.index.refresh();
        const rows = [kim('a'), () => serving.index.upsert('s', kim('b'))];
        const { kit, core } = assemble(
          patient({
            domain: 'example.org',
            stores: [listedStore('s', rows)],
            index: { engine: engine(name) },
          }),
        );
        later(kit.close);
        expect(ids(await kit.directory.search({ term: 'kim' }))).to.deep.equal(local('a'));
        expect((await core.indexWriter.reindex(true, () => {})).rebuilt).to.equal(true);
        expect(ids(await serving.directory.search({ term: 'kim' }))).to.deep.equal(local('a', 'b'));
        expect(Object.keys(await direct('GET', `/${name}*`))).to.deep.equal([`${name}-2`]);
      });
    });

    it('is tried by check, which creates nothing', async () => {
      const name = newName();
      async function line(index) {
        const config = stage.config({
          index: { engine: kind, url, name, ...index },
          memory: { enabled: true, identities: [{ username: 'kim' }] },
        });
        const { checks } = JSON.parse((await runCommand(['check', '--json', '-c', config])).stdout);
        return Object.values(checks.find(({ link }) => link === 'index')).join(' ');
      }
      expect(await line()).to.match(/warning .*no complete listing of memory Run "reindex"/);
      expect(await direct('GET', `/${name}*`)).to.deep.equal({});
      await kitWith({ stores: [listedStore('memory', [kim('kim')])], index: { engine: engine(name) } }).index.refresh();
      expect(await line()).to.match(/ok the oldest listing/);
      expect(await line({ refresh: 1 })).to.match(/warning the oldest listing/);
      expect(await line({ name: `${name}-1` })).to.match(/fault .*set index.name/);
      expect(await line({ url: `http://127.0.0.1:${await freePort()}` })).to.match(/fault .*ECONNREFUSED/);
    });

    describe('of another format', () => {
      async function filledWith(format) {
        const name = newName();
        await kitOn(engine(name), [kim('a')]).index.refresh();
        const { _meta } = (await direct('GET', `/${name}`))[`${name}-1`].mappings;
        await direct('PUT', `/${name}/_mapping`, { _meta: { ..._meta, format } });
        return name;
      }

      it('rebuilds an older one from its own entries, even while the store is down', async () => {
        const name = await filledWith(0);
        const kit = kitOn(engine(name), [() => Promise.reject(new Error('down'))]);
        expect(await kit.find()).to.deep.equal(local('live'));
        await rejection(kit.index.refresh());
        await until(async () => (await kit.find())[0] === '@a:example.org', 60_000);
        // The old index is deleted only after the new one has begun to answer.
        await until(async () => Object.keys(await direct('GET', `/${name}*`)).join() === `${name}-2`, 60_000);
      });

      it('leaves a newer one alone', async () => {
        const kit = kitOn(engine(await filledWith(99)), [kim('b')]);
        expect((await rejection(kit.index.refresh())).message).to.include('has format 99');
        expect(await kit.find()).to.deep.equal(local('live'));
      });
    });

    it('never writes to or deletes an index that it did not create', async () => {
      const [taken, aliased, beside] = [newName(), newName(), newName()];
      await direct('PUT', `/${taken}`, {});
      await direct('PUT', '/theirs', { aliases: { [aliased]: {} } });
      await direct('PUT', `/${beside}-1`, {});
      for (const name of [taken, aliased]) {
        const { kit, core } = assemble({
          domain: 'example.org',
          stores: [listedStore('s', [kim('a')])],
          index: { engine: engine(name) },
          logger: kitWith({}).log,
        });
        later(kit.close);
        for (const attempt of [
          kit.index.refresh,
          () => kit.index.upsert('s', kim('a')),
          () => core.indexWriter.reindex(true, () => {}),
        ]) {
          expect((await rejection(attempt())).message).to.include('which the kit did not create');
        }
      }
      const { kit, core } = assemble({
        domain: 'example.org',
        stores: [listedStore('s', [kim('a')])],
        index: { engine: engine(beside) },
      });
      later(kit.close);
      for (const full of [false, true]) await core.indexWriter.reindex(full, () => {});
      expect(
        (await rejection(kitOn(engine(beside), [], { domain: 'other.example' }).index.refresh())).message,
      ).to.include('for this domain');
      await direct('POST', '/_refresh');
      for (const index of [taken, 'theirs', `${beside}-1`])
        expect((await direct('GET', `/${index}/_count`)).count).to.equal(0);
    });

    describe('under faults', () => {
      for (const [fault, answer] of Object.entries({
        'answers 500': () => [500, {}],
        'answers 429': () => [429, {}],
        hangs: () => new Promise(() => {}),
        'times out': async (forward) => [200, { ...(await forward())[1], timed_out: true }],
        'loses a shard': async (forward) => [200, { ...(await forward())[1], _shards: { failed: 1 } }],
      })) {
        it(`asks the stores live, and says that rows may be missing, when a search ${fault}`, async () => {
          let broken = true;
          const go = await behind((request, forward) =>
            broken && request.url.includes('_search') && kit.ready ? answer(forward) : undefined,
          );
          const options = fault === 'hangs' ? { directory: { timeout: '6s' } } : {};
          const kit = kitOn(engine(newName(), { url: go }), [kim('a')], options);
          kit.ready = await kit.index.refresh();
          const found = await kit.directory.search({ term: 'kim' });
          expect([ids(found), found.limited]).to.deep.equal([local('live'), true]);
          broken = false;
          expect(await kit.find()).to.deep.equal(local('a'));
        });
      }

      it('does so too when the engine is down from the start', async () => {
        const found = await kitOn(
          engine(newName(), { url: `http://127.0.0.1:${await freePort()}` }),
          [],
        ).directory.search({ term: 'kim' });
        expect([ids(found), found.limited]).to.deep.equal([local('live'), true]);
      });

      it('writes again what a busy engine turned down, as a whole or item by item', async () => {
        let bulks = 0;
        const go = await behind(async (request, forward, sent) => {
          if (!request.url.includes('_bulk') || ++bulks > 2) return undefined;
          if (bulks === 1) return [429, {}];
          const [, { items }] = await forward(`${sent.split('\n').slice(0, 2).join('\n')}\n`);
          return [
            200,
            {
              errors: true,
              items: [...items, { create: { status: 429, error: { type: 'rejected_execution_exception' } } }],
            },
          ];
        });
        const kit = kitOn(engine(newName(), { url: go }), [kim('a'), kim('b')]);
        expect((await kit.index.refresh())[0].changed).to.equal(2);
        expect([await kit.find(), bulks]).to.deep.equal([local('a', 'b'), 3]);
      });

      it('fails a listing, and removes nobody, when an item cannot be written', async () => {
        const name = newName();
        await kitOn(engine(name), [kim('a')]).index.refresh();
        const failed = {
          errors: true,
          items: [{ create: { status: 400, error: { type: 'mapper_parsing_exception' } } }],
        };
        const kit = kitOn(
          engine(name, { url: await behind((request) => (request.url.includes('_bulk') ? [200, failed] : undefined)) }),
          [kim('b')],
        );
        expect((await rejection(kit.index.refresh())).message).to.include('400 (mapper_parsing_exception)');
        expect(await kit.find()).to.deep.equal(local('a'));
      });

      it('goes on to the next node, and sends its credentials to each', async () => {
        for (const [options, header] of [
          [{ username: 'kit', password: 'pä:ss' }, `Basic ${Buffer.from('kit:pä:ss').toString('base64')}`],
          [{ apiKey: 'a2V5' }, 'ApiKey a2V5'],
        ]) {
          const guarded = await behind((request) => (request.headers.authorization === header ? undefined : [401, {}]));
          const nodes = [`http://127.0.0.1:${await freePort()}`, await behind(() => [503, {}]), guarded];
          const kit = kitOn(engine(newName(), { url: nodes, ...options }), [kim('a')]);
          await kit.index.refresh();
          expect([await kit.find(), kit.log.text('warn')]).to.deep.equal([local('a'), '']);
          expect((await rejection(kitOn(engine(newName(), { url: guarded }), []).index.refresh())).message).to.include(
            'Check index.username',
          );
        }
      });
    });
  });
}
