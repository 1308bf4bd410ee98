import { json } from 'node:stream/consumers';
import { expect } from 'chai';
import { FORMAT } from '../../../adapters/opensearch/document.js';
import { openSearchIndex } from '../../../adapters/opensearch/index.js';
import { kitWith, listen } from '../../support/harness.js';
import { listedStore } from '../../support/stores.js';

const asOf = Date.now() * 1000;
const _meta = {
  owner: 'matrix-identity-kit',
  name: 'people',
  domain: 'example.org',
  format: FORMAT,
  listings: [['s', asOf]],
};

function hitFor(_, at) {
  const userId = `@e${100 + at}:example.org`;
  return { _id: userId, _source: { entries: [{ userId, source: 's', asOf, displayName: 'Anna Berg' }] }, sort: [1] };
}

/** What one search asks of an engine in which so many people match. */
async function requestsFor(term, matches) {
  const requests = [];
  const url = await listen(async (request, response) => {
    if (!request.url.includes('_search'))
      return response.end(JSON.stringify({ 'people-1': { aliases: { people: {} }, mappings: { _meta } } }));
    const body = await json(request);
    requests.push(body);
    const hits = Array.from({ length: Math.min(body.size, matches) }, hitFor);
    response.end(JSON.stringify({ timed_out: false, _shards: { failed: 0 }, hits: { hits } }));
  });
  const engine = openSearchIndex({ url, name: 'people' });
  const kit = kitWith({ stores: [listedStore('s', [])], index: { engine } });
  expect((await kit.directory.search({ term })).results).to.have.length(Math.min(10, matches));
  return requests;
}

describe("a keystroke's requests to an engine", () => {
  for (const term of ['a', 'ann', 'anna'])
    it(`are one, ranked there, for "${term}", which many match`, async () => {
      expect((await requestsFor(term, 1000)).map(({ sort }) => sort)).to.eql([['_score', 'order']]);
    });

  it('are one, unranked, for two words that few match', async () => {
    expect((await requestsFor('anna be', 2)).map(({ sort }) => sort)).to.eql([['_doc']]);
  });

  it('ask for a token only on the best level that it is enough for', async () => {
    const [request] = await requestsFor('anna', 1000);
    expect(JSON.stringify(request).match(/"w[=^]anna"/g)).to.eql(['"w=anna"', '"w^anna"']);
  });
});
