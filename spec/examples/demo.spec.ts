import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { REASONS } from '../../adapters/cli/search.js';
import { call } from '../support/harness.js';
import { launch } from '../support/process.js';
import { ids } from '../support/stores.js';

describe('the demo', () => {
  const page = readFileSync('examples/demo/page.html', 'utf8');
  const examples = [...page.matchAll(/data-match="([^"]+)">\s*<b>([^<]+)<\/b>\s*<span>([^<]+)</g)];
  let demo, url;

  before(async () => {
    demo = launch(process.execPath, ['--import=tsx', 'examples/demo/main.ts'], { env: { PORT: '0' } });
    [, url] = await demo.says(/Open (\S+) /);
  });
  after(() => demo.stop());

  const ask = (action, body) => call(`${url}/demo/${action}`, { body });

  it('prints a curl line that works', async () => {
    const [, route, token, body] = /curl (\S+) -H 'Authorization: Bearer (\S+)' -d '(.*)'/.exec(demo.stdout);
    expect(ids((await call(route, { token, body })).body)).to.deep.equal(['@juergen.mueller:example.org']);
  });

  it('has an example of every kind of match, in the words of the command', () => {
    expect(Object.fromEntries(examples.map(([, kind, , label]) => [kind, label]))).to.deep.equal(REASONS);
  });

  for (const [, kind, term] of examples) {
    it(`finds "${term}" by the match "${kind}"`, async () => {
      expect((await ask('search', { term })).body.results[0]?.match).to.equal(kind);
    });
  }

  it('gives each invite its own mail, even for the same address', async () => {
    const rooms = ['Ward 1', 'Ward 2'];
    const answers = await Promise.all(rooms.map((room) => ask('invite', { address: 'guest@partner.example', room })));
    for (const [at, { body }] of answers.entries()) expect(body.mail.html).to.include(rooms[at]);
  });

  it('answers bad input with the reason, and goes on', async () => {
    for (const body of ['{', 'null', { term: 5 }, { term: 'x'.repeat(300) }]) {
      const answer = await ask('search', body);
      expect([answer.status, typeof answer.body.error]).to.deep.equal([400, 'string']);
    }
  });
});
