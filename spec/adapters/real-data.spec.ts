import { join } from 'node:path';
import { expect } from 'chai';
import { execStore } from '../../adapters/exec/index.js';
import { memoryStore } from '../../adapters/memory/index.js';
import { restStore } from '../../adapters/rest/index.js';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { folder, kitWith, listen, using } from '../support/harness.js';
import { kitWithLookup } from '../support/lookup.js';
import { email, phone } from '../support/stores.js';

const person = (username, displayName, ...threepids) => ({ username, displayName, threepids, password: 'pw' });

// It hands each question on to a REST backend, so that both stores hold the same people.
const RELAY = `#!${process.execPath}
const request = require('node:http').request(process.argv[2], { method: 'POST' }, (reply) => reply.pipe(process.stdout));
process.stdin.pipe(request);`;

/** The stores that need no server of their own. LDAP and SQL meet the same data in the end-to-end tests. */
const STORES = {
  memory: async (identities) => memoryStore({ identities }),
  rest: async (people) =>
    restStore({ host: (await using(fakeRestBackend({ people }))).url, endpoints: { list: '/users' } }),
  async exec(people) {
    const { url } = await using(fakeRestBackend({ people }));
    const rows = people.map(({ username, displayName, threepids }) =>
      JSON.stringify({ user_id: username, display_name: displayName, threepids }),
    );
    const root = folder({ relay: RELAY, rows: rows.join('\n') });
    const at = (path) => ({
      command: join(root, 'relay'),
      args: [`${url}/_ma1sd/backend/api/v1/${path}`],
      input: 'json',
      output: 'json',
    });
    return execStore({
      launchers: 0,
      auth: at('auth/login'),
      directory: { search: { byName: at('directory/user/search') } },
      identity: { lookup: { single: at('identity/single') } },
      profile: { displayName: at('profile/displayName') },
      list: { command: 'cat', args: [join(root, 'rows')] },
    });
  },
};

for (const [kind, storeOf] of Object.entries(STORES)) {
  describe(`real data in the ${kind} store`, () => {
    const kitOn = async (people, options) => kitWithLookup({ stores: [await storeOf(people)], ...options });
    async function listed(people, options) {
      const kit = await kitOn(people, options);
      await kit.index.refresh();
      return kit;
    }
    const twins = [
      person('ed', 'Ed One', email('one@corp.example')),
      person('kim', 'Kim Edwards', email('kim@corp.example')),
      // The memory store's settings already refuse a second `ed`.
      person(kind === 'memory' ? '@ed:example.org' : 'Ed', 'Ed Two', email('two@corp.example')),
    ];

    for (const enabled of [true, false]) {
      it(`leaves an ID that two people have out of every feature, with the index ${enabled ? 'on' : 'off'}`, async () => {
        const kit = await listed(twins, { index: { enabled } });
        for (const address of ['one@corp.example', 'two@corp.example'])
          expect([await kit.owner(address), await kit.hashed(address)]).to.deep.equal([undefined, undefined]);
        expect([await kit.find('ed'), await kit.find('one'), await kit.find('two')]).to.deep.equal([['kim'], [], []]);
        expect([await kit.logIn('ed'), await kit.nameOf('ed')]).to.deep.equal([undefined, undefined]);
        expect([await kit.logIn('kim'), await kit.hashed('kim@corp.example')]).to.deep.equal(['kim', 'kim']);
        expect(kit.log.text('warn')).to.include('skipped 2 entries, such as @ed:example.org: several people have');
      });
    }

    it('leaves such an ID out of a live search that has met both', async () => {
      expect(await (await kitOn(twins, { index: { enabled: false } })).find('ed')).to.deep.equal(['kim']);
    });

    it('gives a shared mailbox to neither owner, at login or in a lookup', async () => {
      const kit = await listed(
        ['a', 'b'].map((name) => person(name, name, email(`${name}@x.example`), email('team@x.example'))),
      );
      for (const user of ['a', 'b'])
        expect((await kit.auth.authenticate({ user, password: 'pw' })).threepids).to.deep.equal([
          email(`${user}@x.example`),
        ]);
      expect([await kit.owner('team@x.example'), await kit.hashed('team@x.example')]).to.deep.equal([
        undefined,
        undefined,
      ]);
    });

    it('takes no SIP address for e-mail, and no extension for the switchboard', async () => {
      const addresses = [
        email('SIP:kim@corp.example'),
        email('SMTP:Kim.Lee@corp.example'),
        phone('+1 202 555 0177 ext. 5'),
      ];
      const kit = await listed([person('kim', 'Kim', ...addresses)]);
      expect((await kit.auth.authenticate({ user: 'kim', password: 'pw' })).threepids).to.deep.equal([
        email('kim.lee@corp.example'),
      ]);
      for (const address of ['sip:kim@corp.example', 'kim@corp.example', '12025550177'])
        expect([await kit.owner(address), await kit.hashed(address)], address).to.deep.equal([undefined, undefined]);
      expect(await kit.find('+1 202 555 0177')).to.deep.equal([]);
      expect(kit.log.text('warn')).to.include('skipped 2 addresses').and.not.include('0177');
    });

    it('reads stored digits as a national number where only that is valid', async () => {
      const kit = await listed([person('kim', 'Kim', phone('2025550199'))], { defaultCountry: 'US' });
      expect([await kit.hashed('12025550199'), await kit.find('(202) 555-0199')]).to.deep.equal(['kim', ['kim']]);
      expect([await kit.hashed('2025550199'), await kit.owner('2025550199')]).to.deep.equal([undefined, undefined]);
    });

    it('knows a hashed address as the store spells it, in lower case and folded', async () => {
      const kit = await listed([person('kim', 'Kim', email('Kim.Strauß@Corp.example'))]);
      for (const address of ['Kim.Strauß@Corp.example', 'kim.strauß@corp.example', 'kim.strauss@corp.example'])
        expect(await kit.hashed(address), address).to.equal('kim');
    });

    for (const enabled of [true, false]) {
      it(`finds nobody by the domain in a user name, ${enabled ? 'from the index' : 'live'}`, async () => {
        const people = [person('kim@corp.example', 'Kim Park'), person('lee@corp.example', 'Lee Corpuz')];
        const kit = await listed(people, { index: { enabled } });
        expect([await kit.find('corp'), await kit.find('example'), await kit.find('corp.example')]).to.deep.equal([
          ['lee=40corp.example'],
          [],
          [],
        ]);
        for (const term of ['kim', 'kim@co', 'kim@corp.example'])
          expect(await kit.find(term), term).to.deep.equal(['kim=40corp.example']);
      });
    }

    it('finds Sam Lee live, whatever punctuation stands between the words', async () => {
      const kit = await kitOn([person('u1', 'Sam Lee')], { index: { enabled: false } });
      for (const term of ['Sam, Lee', 'Sam,Lee', '"Sam Lee"', 'Sam (Lee)', 'Sam  Lee.', 'Sam - Lee;'])
        expect(await kit.find(term), term).to.deep.equal(['u1']);
    });

    it('tries an address that nobody owns as a user name, and no other', async () => {
      const kit = await kitOn([
        person('ana@corp.example', 'Ana', email('ana.silva@mail.example')),
        person('bo@corp.example', 'Not the owner'),
        { ...person('bo', 'Bo', email('bo@corp.example')), password: 'other' },
      ]);
      const byAddress = async (address) =>
        (await kit.auth.authenticate({ threepid: email(address), password: 'pw' }))?.userId;
      expect(await byAddress('ana@corp.example')).to.equal('@ana=40corp.example:example.org');
      expect([await byAddress('bo@corp.example'), await byAddress('no@corp.example')]).to.deep.equal([
        undefined,
        undefined,
      ]);
    });

    it('gives a number or a leading underscore an ID of its own with escapeReservedNames, in every feature', async () => {
      const people = [
        person('100234', 'Num Ber', email('n@corp.example')),
        person('_x', 'Under'),
        person('3100234', 'Other'),
      ];
      const kit = await listed(people, { escapeReservedNames: true });
      expect([
        await kit.logIn('100234'),
        await kit.logIn('@=3100234:example.org'),
        (await kit.find('100234'))[0],
        await kit.owner('n@corp.example'),
        await kit.hashed('n@corp.example'),
      ]).to.deep.equal(Array(5).fill('=3100234'));
      expect([await kit.nameOf('=3100234'), await kit.logIn('_x'), await kit.logIn('3100234')]).to.deep.equal([
        'Num Ber',
        '=5fx',
        '=33100234',
      ]);
      expect(await (await listed(people)).logIn('100234')).to.equal('100234');
    });
  });
}

describe("the type of an ID in ma1sd's messages", () => {
  for (const [type, value, userId] of [
    ['mxisd', '@kim:example.org', '@kim:example.org'],
    ['MatrixID', '@kim:example.org', '@kim:example.org'],
    ['uid', '@kim:example.org', '@kim:example.org'],
    ['uid', 'kim', '@kim:example.org'],
    ['LocalPart', '@admin:example.org', undefined],
    ['mxisd', 'admin', undefined],
  ]) {
    it(`makes ${value} under "${type}" ${userId ?? 'nobody'}, over REST and from a script`, async () => {
      const [a, b] = [email('a@corp.example'), email('b@corp.example')];
      const match = { ...a, id: { type, value } };
      const host = await listen((request, response) =>
        response.end(
          JSON.stringify({
            auth: { success: true, id: match.id },
            lookup: request.url.endsWith('bulk') ? [match] : match,
          }),
        ),
      );
      const printing = (text) => ({ command: 'printf', args: ['%s', text], output: 'plain' });
      const lookup = {
        single: printing(`${type}\n${value}`),
        bulk: printing(`email\t${a.address}\t${type}\t${value}`),
      };
      const rest = kitWith({ stores: [restStore({ host })] });
      expect((await rest.auth.authenticate({ user: 'x', password: 'pw' }))?.userId).to.equal(userId);
      for (const kit of [rest, kitWith({ stores: [execStore({ launchers: 0, identity: { lookup } })] })]) {
        for (const asked of [[a], [a, b]])
          expect((await kit.identity.lookup(asked).catch(() => []))[0]?.userId).to.equal(userId);
      }
    });
  }
});
