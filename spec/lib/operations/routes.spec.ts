import { expect } from 'chai';
import { testKit } from '../../../adapters/testing/index.js';
import { call, kitWith, metricsOf, until, using } from '../../support/harness.js';
import { brokenStore, listedStore } from '../../support/stores.js';

describe('operating a kit', () => {
  const server = { internal: { secret: 's' } };
  const search = (kit, headers) =>
    call(`${kit.url}/_matrix/client/v3/user_directory/search`, {
      token: kit.homeserver.signIn('@a:example.org'),
      body: { search_term: 'park' },
      headers,
    });

  it("counts requests by route and calls by store, and gives the index's size and age", async () => {
    const kit = await using(
      testKit({ server, people: [{ username: 'kim.park' }, { username: 'lee' }], stores: [brokenStore('a "b"')] }),
    );
    await search(kit);
    await search(kit);
    await fetch(`${kit.url}/_matrix/client/v3/profile/@marked:example.org`, { method: 'PATCH' });
    const text = await metricsOf(kit);
    const route = 'route="/_matrix/client/v3/user_directory/search",method="POST",status="200"';
    expect(text.split('\n')).to.include.members([
      `request_duration_seconds_count{${route}} 2`,
      `request_duration_seconds_bucket{${route},le="+Inf"} 2`,
      'request_duration_seconds_count{route="/_matrix/client/v3/profile/:userId",method="other",status="401"} 1',
      'store_call_duration_seconds_count{store="a \\"b\\"",operation="search by name",outcome="failed"} 2',
      'store_call_duration_seconds_count{store="homeserver",operation="search",outcome="ok"} 2',
      'store_call_duration_seconds_count{store="memory",operation="listing",outcome="ok"} 1',
      'index_people{store="memory"} 2',
    ]);
    expect(Number(/index_age_seconds\{store="memory"\} (.*)/.exec(text)[1])).to.be.within(0, 60);
    expect(text).not.to.match(/marked|park/);
  });

  it('counts a client that hangs up as 499', async () => {
    const kit = await using(testKit({ server }));
    const client = new AbortController();
    kit.homeserver.behave('hang');
    const asking = fetch(`${kit.url}/_matrix/client/v3/profile/@a:example.org`, { signal: client.signal });
    await until(() => kit.homeserver.calls.length > 0);
    client.abort();
    await asking.catch(() => undefined);
    const counted = await until(async () => /request_duration_seconds_count\{.*profile.*/.exec(await metricsOf(kit)));
    expect(counted[0]).to.include('status="499"} 1');
  });

  it('keeps metrics behind the secret, and apart from those of another kit', async () => {
    const [one, other] = [await using(testKit({ server })), await using(testKit({ server }))];
    await search(one);
    expect((await fetch(`${one.url}/metrics`)).status).to.equal(403);
    expect(await metricsOf(other)).not.to.include('user_directory');
  });

  for (const ending of ['resolve', 'reject']) {
    it(`is ready from when its first listing ${ending}s until it is closed`, async () => {
      let end;
      const kit = kitWith({
        stores: [listedStore('s', [() => new Promise((resolve, reject) => (end = { resolve, reject }))])],
      });
      const status = async () => (await kit.fetch(new Request('http://kit/ready'))).status;
      const statuses = [await status()];
      await kit.start();
      await until(() => end);
      statuses.push(await status());
      end[ending](new Error('down'));
      await until(async () => (await status()) === 200);
      await kit.close();
      expect([...statuses, await status()]).to.deep.equal([503, 503, 503]);
    });
  }

  it("ties a log line to its request by an ID, which may be the proxy's", async () => {
    const kit = await using(testKit({ stores: [brokenStore()] }));
    const given = async (id) => (await search(kit, { 'x-request-id': id })).headers.get('x-request-id');
    const own = await given('not an "ID"');
    expect(own).to.match(/^[\da-f]{8}-1$/);
    expect(kit.log.entries.filter(({ level }) => level === 'warn').at(-1).fields).to.include({
      store: 'broken',
      requestId: own,
    });
    expect(await given('proxy-7')).to.equal('proxy-7');
    expect(JSON.stringify(kit.log.entries)).not.to.include('park');
  });
});
