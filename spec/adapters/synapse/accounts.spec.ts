import { expect } from 'chai';
import { synapse } from '../../../adapters/synapse/index.js';
import { kitWith, listen } from '../../support/harness.js';
import { ids } from '../../support/stores.js';

describe("Synapse's accounts as a source", () => {
  it('pages through them, keeps their IDs as they are, and copes without guests under Matrix Authentication Service', async () => {
    const url = await listen((request, response) => {
      const query = new URL(request.url, 'http://synapse').searchParams;
      if (query.get('guests') !== 'false') return response.writeHead(400).end('{"errcode":"M_INVALID_PARAM"}');
      const first = query.get('from') === '0';
      const users = first
        ? [
            { name: '@Kim.Old:example.org', deactivated: 0 },
            { name: '@kim2:example.org', deactivated: 1 },
          ]
        : [{ name: '@kim3:example.org' }];
      response.end(JSON.stringify({ users, next_token: first ? '2' : undefined }));
    });
    const kit = kitWith({ homeserver: synapse({ url, adminToken: 'a', indexUsers: true }) });
    await kit.index.refresh();
    expect(ids(await kit.directory.search({ term: 'kim' }))).to.deep.equal([
      '@Kim.Old:example.org',
      '@kim3:example.org',
    ]);
  });

  it('needs an admin token', () => {
    expect(() => synapse({ url: 'http://localhost:8008', indexUsers: true })).to.throw('"adminToken" is missing');
  });
});
