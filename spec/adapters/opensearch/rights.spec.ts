import { expect } from 'chai';
import { FORMAT } from '../../../adapters/opensearch/document.js';
import { openSearchIndex } from '../../../adapters/opensearch/index.js';
import { kitWith, listen, rejection } from '../../support/harness.js';
import { listedStore } from '../../support/stores.js';

const _id = '@kim:example.org';
const error = { type: 'security_exception', reason: 'no permissions for User [name=kit]' };
const _meta = { owner: 'matrix-identity-kit', name: 'people', domain: 'example.org', format: FORMAT, listings: [] };
const ALLOWED = {
  'people*': [200, { 'people-1': { aliases: { people: {} }, mappings: { _meta } } }],
  _mget: [200, { docs: [{ _id }] }],
};

describe('an engine that refuses the kit', () => {
  /** The message of a write to an engine that gives these answers, by the last part of the path. */
  async function failureWith(answers) {
    const url = await listen((request, response) => {
      const [status, body] = { ...ALLOWED, ...answers }[request.url.split('?')[0].split('/').at(-1)];
      request.resume().on('end', () => response.writeHead(status).end(JSON.stringify(body)));
    });
    const engine = openSearchIndex({ url, name: 'people', username: 'kit', password: 'secret' });
    const kit = kitWith({ stores: [listedStore('s', [])], index: { engine } });
    return (await rejection(kit.index.upsert('s', { id: 'kim' }))).message;
  }

  for (const [what, answers] of Object.entries({
    'a look at the index': { 'people*': [403, { error }] },
    _mget: { _mget: [403, { error }] },
    _bulk: { _bulk: [403, { error }] },
    'one document of _mget': { _mget: [200, { docs: [{ _id, error }] }] },
    'one document of _bulk': { _bulk: [200, { items: [{ create: { status: 403, error } }] }] },
  }))
    it(`has the rights named when it forbids ${what}`, async () => {
      expect(await failureWith(answers)).to.match(
        /security_exception.* indices_all on "people\*" and cluster_composite_ops on the cluster/,
      );
    });

  it('has the credentials named, and not the rights, when it does not know the user', async () => {
    expect(await failureWith({ 'people*': [401, {}] }))
      .to.include('Check index.username and index.password')
      .and.not.include('indices_all');
  });

  it('has no rights named for an index that is read-only', async () => {
    const items = [{ create: { status: 403, error: { type: 'cluster_block_exception' } } }];
    expect(await failureWith({ _bulk: [200, { items }] })).to.match(/403 \(cluster_block_exception\)$/);
  });
});
