import { expect } from 'chai';
import { fakeHomeserver, fakeRestBackend } from '../../../adapters/testing/index.js';
import { callCommand } from '../../support/command.js';
import { configFile, using } from '../../support/harness.js';
import { runCommand } from '../../support/process.js';

describe('matrix-identity-kit search', () => {
  let config, homeserver;
  beforeEach(async () => {
    const backend = await using(fakeRestBackend());
    homeserver = await using(
      fakeHomeserver({ accounts: [{ userId: '@u9:example.org', displayName: 'Muller\u001b[2J' }] }),
    );
    const yaml = `matrix.domain: example.org\nhomeserver.url: ${homeserver.url}\nrest: { enabled: true, host: '${backend.url}', endpoints.list: /users }`;
    config = configFile(yaml);
  });

  it('shows each row with its source and why it matched, and no control character', async () => {
    const { status, stdout } = await runCommand(['search', 'muller', '-c', config], {
      env: { MATRIX_ACCESS_TOKEN: homeserver.signIn('@a:example.org') },
    });
    expect([
      status,
      ...stdout
        .trim()
        .split('\n')
        .map((line) => line.split(/ {2,}/)),
    ]).to.deep.equal([
      0,
      ['USER', 'MATCH', 'SOURCE', 'NAME'],
      ['@u9:example.org', 'whole words', 'homeserver (live)', 'Muller\\u001b[2J'],
      ['@juergen.mueller:example.org', 'whole words', 'rest (index)', 'Jürgen Müller'],
    ]);
  });

  it('prints JSON for programs', async () => {
    const { stdout } = await callCommand(['-c', config, 'search', '--json', '--limit', '1', 'dmitry', 'sokolov']);
    expect(JSON.parse(stdout)).to.deep.equal({
      results: [
        {
          userId: '@u1018:example.org',
          displayName: 'Дмитрий Соколов',
          match: 'spelling',
          sources: [{ name: 'rest', live: false }],
        },
      ],
      limited: false,
    });
  });

  it('exits with 2 for a wrong call', async () => {
    for (const args of [[], ['kim', '--limit', 'many']])
      expect((await callCommand(['search', '-c', config, ...args])).status).to.equal(2);
  });
});
