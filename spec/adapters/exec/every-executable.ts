import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { execStore } from '../../../adapters/exec/index.js';
import { folder, kitWith } from '../../support/harness.js';
import { email, phone } from '../../support/stores.js';

const kim = { mxid: '@kim:example.org', localpart: 'kim', domain: 'example.org' };
const [address, number] = [email('kim@corp.example'), phone('442079460018')];
const id = { type: 'localpart', value: 'Kim' };
const USER = 'kim\nexample.org\n@kim:example.org\n';
const row = { userId: kim.mxid, displayName: 'Kim Pärk', avatarUrl: 'mxc://example.org/k' };

const searching = (by) => ({
  ask: async (kit) => (await kit.directory.search({ term: 'pärk' })).results,
  expected: [row],
  json: [
    { by, search_term: 'pärk' },
    { results: [{ user_id: 'kim', display_name: row.displayName, avatar_url: row.avatarUrl }] },
  ],
  plain: [`${by}\npärk\n`, 'kim\tKim Pärk\tmxc://example.org/k\n'],
});
const profile = (expected, json, plain) => ({
  ask: (kit) => kit.profile.get(kim.mxid),
  expected: { userId: kim.mxid, ...expected, incomplete: false },
  json: [kim, { profile: json }],
  plain: [USER, plain],
});

/** For each executable: how it is reached, and in each format what it is sent and what it prints. */
const EXECUTABLES = {
  auth: {
    ask: (kit) => kit.auth.authenticate({ user: 'Kim', password: 'p"w' }),
    expected: { userId: kim.mxid, displayName: 'Kim Pärk' },
    json: [
      { ...kim, password: 'p"w', auth: { ...kim, password: 'p"w' } },
      { auth: { success: true, id, profile: { display_name: 'Kim Pärk' } } },
    ],
    plain: [`${USER}p"w\n`, 'true\nKim Pärk\n'],
  },
  'directory.search.byName': { ...searching('name'), kit: { directory: { exclude: { threepid: true } } } },
  'directory.search.byThreepid': searching('threepid'),
  'identity.lookup.single': {
    ask: (kit) => kit.identity.lookup([address]),
    expected: [{ threepid: address, userId: kim.mxid }],
    json: [{ ...address, lookup: address }, { lookup: { ...address, id } }],
    plain: ['email\nkim@corp.example\n', 'mxid\n@kim:example.org\n'],
  },
  'identity.lookup.bulk': {
    ask: (kit) => kit.identity.lookup([address, number]),
    expected: [{ threepid: number, userId: kim.mxid }],
    json: [{ lookup: [address, number] }, { lookup: [{ ...number, id }] }],
    plain: ['email\tkim@corp.example\nmsisdn\t442079460018\n', 'msisdn\t442079460018\tkim\n'],
  },
  'profile.displayName': profile({ displayName: 'Kim Pärk' }, { display_name: 'Kim Pärk' }, 'Kim Pärk\n'),
  'profile.threePid': profile({ threepids: [address] }, { threepids: [address] }, 'email\tkim@corp.example\n'),
  'profile.role': profile({ roles: ['a', 'b c'] }, { roles: ['a', 'b c'] }, 'a\r\nb c\r\n'),
};

/** `script` must copy its input to the file named by its first argument, and print $REPLY. */
export function everyExecutable(script) {
  for (const [key, { ask, expected, kit: options, ...formats }] of Object.entries(EXECUTABLES)) {
    for (const [type, [sent, printed]] of Object.entries(formats)) {
      it(`drives ${key} with ${type} input and output`, async () => {
        const root = folder({ script });
        const env = { REPLY: type === 'json' ? JSON.stringify(printed) : printed };
        const executable = {
          command: join(root, 'script'),
          args: [join(root, 'input')],
          env,
          input: { type },
          output: { type },
        };
        expect(await ask(kitWith({ ...options, stores: [execStore({ [key]: executable })] }))).to.deep.equal(expected);
        const input = readFileSync(join(root, 'input'), 'utf8');
        expect(type === 'json' ? JSON.parse(input) : input).to.deep.equal(sent);
      });
    }
  }
}
