import { expect } from 'chai';
import { call, later } from '../support/harness.js';
import { launch } from '../support/process.js';
import { ids } from '../support/stores.js';

describe('the demo', () => {
  it('prints a search, a login and a lookup, and a curl line that works', async () => {
    const demo = launch(process.execPath, ['--import=tsx', 'examples/demo/main.ts'], { env: { PORT: '0' } });
    later(demo.stop);
    const [, url, token, body] = await demo.says(/curl (\S+) -H 'Authorization: Bearer (\S+)' -d '(.*)'/);
    expect(demo.stdout).to.match(
      /Leon Fischer[^]*Leona Hart[^]*山田太郎[^]*@kim.park:example.org\n.*refused[^]*@leon.marchand:example.org/,
    );
    expect(ids((await call(url, { token, body })).body)).not.to.deep.equal([]);
  });
});
