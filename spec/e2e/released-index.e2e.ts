import { expect } from 'chai';
import { FORMAT } from '../../adapters/opensearch/document.js';
import { openSearchIndex } from '../../adapters/opensearch/index.js';
import { tokensOf } from '../../adapters/opensearch/tokens.js';
import { synapse } from '../../adapters/synapse/index.js';
import { setClock } from '../release/clock.js';
import { RELEASES } from '../release/fixtures.js';
import { call, rejection, until } from '../support/harness.js';
import { brokenStore, ids, listedStore, local } from '../support/stores.js';
import { kitWith } from './patient.js';
import { Stage } from './services.js';

const ALIAS = 'matrix-identity-kit';
const SET_BY_THE_ENGINE = ['uuid', 'version', 'creation_date', 'provided_name'];

const row = (name, displayName, more) => ({ userId: local(name)[0], displayName, ...more });
const LEON = row('leon', 'Léon Marchand', { avatarUrl: 'mxc://example.org/leon' });
const KIM = row('kim=40corp.example', 'Kim Park');
const FOUND_BY = [
  [LEON, 'leon', 'marchnad', 'lyon', 'cellist', 'l.marchand@corp.example', '+44 20 7946 0000'],
  [KIM, 'kim park', KIM.userId],
  [row('olga', 'Ольга Щукина'), 'щукина', 'olga'],
  [row('=e7=8e=8b=e4=bc=9f', '王伟'), '王伟'],
  [row('layla', 'ليلى حسن'), 'ليلى'],
  [row('moved', 'Mia Novak'), 'novak'],
  [row('newcomer', 'Noor Aziz'), 'aziz'],
  [row('@ana:partner.example', 'Ana Silva'), 'silva'],
  [row('@OldTimer:example.org', 'Ted Hill'), 'ted hill'],
];

describe('an index on a real OpenSearch', () => {
  let stage, url;
  before(async () => {
    stage = new Stage();
    ({ url } = await stage.engine('opensearch'));
  });
  after(() => stage.close());

  async function direct(method, path, body) {
    const answer = await call(url + path, { method, body, headers: { 'content-type': 'application/json' } });
    expect(answer.status, JSON.stringify(answer.body)).to.be.below(300);
    return answer.body;
  }
  const currentIndex = async () => Object.values(await direct('GET', `/${ALIAS}`))[0];
  /** The old index is deleted last. A test that ended sooner would leave that request to meet the next test's index. */
  const isMigrated = async () =>
    (await currentIndex()).mappings._meta.format === FORMAT &&
    Object.keys(await direct('GET', `/${ALIAS}*`)).length === 1;

  for (const release of RELEASES) {
    describe(`as release ${release.version} wrote it`, () => {
      const [[index, { aliases, mappings, settings }]] = Object.entries(release.json('index.json'));
      const documents = release.jsonLines('documents.ndjson');

      beforeEach(async () => {
        await direct('DELETE', `/${ALIAS}*`);
        const chosen = Object.entries(settings.index).filter(([key]) => !SET_BY_THE_ENGINE.includes(key));
        await direct('PUT', `/${index}`, { aliases, mappings, settings: Object.fromEntries(chosen) });
        for (const { _id, _source, tokens } of documents)
          await direct('PUT', `/${index}/_doc/${encodeURIComponent(_id)}`, { ..._source, tokens });
        await direct('POST', `/${index}/_refresh`);
      });

      const listedOrDown = (name, rows = [() => Promise.reject(new Error('it is down'))]) => ({
        ...brokenStore(name),
        profile: undefined,
        ...listedStore(name, rows),
      });

      /** A started kit whose sources are down, once it answers from the index: at once, or after rebuilding it. */
      async function open({ staff, directory } = {}) {
        const engine = openSearchIndex({ url });
        const openEngine = engine.open.bind(engine);
        let describeRecord;
        engine.open = (given) => openEngine((describeRecord = given));
        const kit = kitWith({
          stores: [listedOrDown('staff', staff), listedOrDown('guests')],
          homeserver: {
            ...synapse({ url }),
            accounts: { ...listedOrDown('homeserver').users, get: async () => undefined },
          },
          index: { engine },
          directory,
        });
        await kit.start();
        // Nothing else is asked of the kit until then: an upgrade needs no command.
        await until(isMigrated, 60_000);
        expect((await rejection(kit.index.refresh())).message).to.include('it is down');
        const search = (term, requester) => kit.directory.search({ term }, { requester });
        return { search, describeRecord };
      }

      it('finds everybody, with their name and avatar, while the stores are down', async () => {
        const { search } = await open();
        for (const [person, ...terms] of FOUND_BY)
          for (const term of terms) {
            const { results, limited } = await search(term);
            expect([results[0], limited], term).to.deep.equal([person, false]);
          }
      });

      it('answers from the old index until the new one is in its place', async () => {
        const kit = kitWith({
          stores: ['staff', 'guests'].map((name) => listedStore(name, [() => Promise.reject(new Error('it is down'))])),
          index: { engine: openSearchIndex({ url }) },
        });
        const formats = new Set();
        await until(async () => {
          const isDone = await isMigrated();
          formats.add((await currentIndex()).mappings._meta.format);
          for (const term of ['leon', 'marchnad'])
            expect((await kit.directory.search({ term })).results).to.deep.equal([LEON]);
          await kit.start();
          return isDone;
        }, 60_000);
        expect([...formats]).to.have.members([...new Set([mappings._meta.format, FORMAT])]);
      });

      it('still hides who was removed, and whose account is closed', async () => {
        const { search } = await open();
        for (const term of ['left', 'greta', 'locked', 'otto berg'])
          expect(await search(term), term).to.deep.equal({ results: [], limited: false });
      });

      it('still knows who shares a role', async () => {
        const { search } = await open({ directory: { visibility: 'shared-role' } });
        expect([ids(await search('leon', KIM.userId)), ids(await search('olga', KIM.userId))]).to.deep.equal([
          [LEON.userId],
          [],
        ]);
      });

      it('keeps every entry, marker and listing time, in one index', async () => {
        await open();
        const { hits } = (await direct('GET', `/${ALIAS}/_search?size=100&sort=user_id`)).hits;
        const entriesOf = ({ _id, _source }) => [_id, _source.entries];
        expect(hits.map(entriesOf)).to.deep.equal(documents.map(entriesOf));
        expect((await currentIndex()).mappings._meta.listings).to.have.deep.members(mappings._meta.listings);
        const left = Object.keys(await direct('GET', `/${ALIAS}*`));
        expect(left).to.deep.equal([mappings._meta.format === FORMAT ? index : `${ALIAS}-2`]);
      });

      it("has the tokens that today's analyzer makes, or else FORMAT must be raised", async () => {
        const { describeRecord } = await open();
        for (const { _id, _source } of documents) {
          const tokens = tokensOf(describeRecord(_source.entries).keys);
          const filter = [{ ids: { values: [_id] } }, ...tokens.map((token) => ({ term: { tokens: token } }))];
          const { count } = await direct('POST', `/${ALIAS}/_count`, { query: { bool: { filter } } });
          expect(count, _id).to.equal(1);
        }
      });

      it('takes the next listing of a store that is back', async () => {
        // The listing must be later than the fixture, whatever this machine's clock says.
        setClock(Math.max(Date.now(), ...documents.map(({ _source }) => _source.updated / 1000 + 60_000)));
        const { search } = await open({ staff: [{ id: 'kim@corp.example', displayName: 'Kim Berg' }] });
        expect((await search('kim')).results).to.deep.equal([{ ...KIM, displayName: 'Kim Berg' }]);
        expect([ids(await search('щукина')), ids(await search('cellist'))]).to.deep.equal([[], [LEON.userId]]);
      });
    });
  }
});
