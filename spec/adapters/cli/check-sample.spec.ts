import { expect } from 'chai';
import { fakeRestBackend } from '../../../adapters/testing/index.js';
import { callCommand } from '../../support/command.js';
import { configFile, using } from '../../support/harness.js';
import { runCommand } from '../../support/process.js';
import { email } from '../../support/stores.js';

describe("check's sample of a store", () => {
  const rest = async (people, endpoints) => ({
    rest: { enabled: true, host: (await using(fakeRestBackend({ people }))).url, endpoints },
  });
  const listed = (people) => rest(people, { list: '/users' });
  const memory = (...identities) => ({ memory: { enabled: true, identities } });
  const ana = { username: 'Ana', displayName: 'Ana Silva', threepids: [email('ana@corp.example')], roles: ['a', 'b'] };
  const number = { username: '100234', password: 'pw' };

  for (const [line, arrange, args = []] of [
    [
      /ok +rest listing +2 people\nok +rest sample +@ana:example.org: "Ana Silva", 1 address, 2 roles\nok +rest sample +@bo:example.org: no name, 0 addresses, 0 roles\n/,
      () => listed([ana, { username: 'bo' }]),
    ],
    [/ok +rest sample +@ana:example.org: "Ana Silva", 1 address, 2 roles\n/, () => rest([ana])],
    [/ok +rest sample +none: it cannot list, and finds nobody/, () => rest([])],
    [/FAULT +rest sample +its rows have no usable ID/, () => rest([{ username: '@a' }])],
    [
      /warn +rest left out +skipped 2 entries: no usable user ID/,
      () => listed([ana, { username: '@' }, { username: '@x' }]),
    ],
    [
      /warn +rest left out +skipped 2 entries, such as @ana:example.org: several people/,
      () => listed([ana, { username: 'ANA' }, { username: 'bo' }]),
    ],
    [
      /FAULT +memory listing +.*more than 1 people \(index.maxUsers\)/,
      () => ({ ...memory(ana, { username: 'bo' }), 'index.maxUsers': 1 }),
    ],
    [
      /warn +memory IDs +1 of 2, such as @100234:example.org, cannot log in: .*a number. Set matrix.escapeReservedNames/,
      () => memory(ana, number),
    ],
    [
      /warn +memory IDs +.*@_bot:example.org.*allow_underscore_prefixed_localpart/,
      () => memory(ana, { username: '_bot' }),
    ],
    [/FAULT +memory IDs +1 of 1/, () => memory(number)],
    [
      /FAULT +memory IDs +.*whole Matrix ID/,
      () => ({ ...memory({ ...number, username: '@1:example.org' }), 'matrix.escapeReservedNames': true }),
    ],
    [/FAULT +login of 100234 +the password is right, but/, () => memory(ana, number), ['--user', '100234']],
  ]) {
    it(`says ${line.source}`, async () => {
      const config = configFile({ 'matrix.v2': false, ...(await arrange()) });
      const { status, stdout } = await (args.includes('--user') ? runCommand : callCommand)(
        ['check', '-c', config, ...args],
        { input: 'pw' },
      );
      expect(stdout).to.match(line).and.not.include('ana@corp.example');
      expect(status).to.equal(line.source.includes('FAULT') ? 1 : 0);
    });
  }
});
