// The kit on a real OpenSearch, against the bare query of Synapse's own proposal for moving its search there.
import { setTimeout as sleep } from 'node:timers/promises';
import { openSearchIndex } from 'matrix-identity-kit/opensearch';
import { freePort } from '../support/ports.js';
import { closeClient, send } from './client.js';
import { kitOver } from './engines.js';
import { inTurns, table, target } from './measure.js';
import { DOMAIN, keystrokes, people, seeded } from './people.js';
import { mean, questions, scores } from './questions.js';
import { withServers } from './services.js';

const port = await freePort();
const url = `http://127.0.0.1:${port}`;
const ask = (method, path, body) => send(method, port, path, body);

async function fillBare(users) {
  await ask('PUT', '/bare', {
    settings: {
      number_of_replicas: 0,
      analysis: { analyzer: { folded: { tokenizer: 'standard', filter: ['asciifolding', 'lowercase'] } } },
    },
    mappings: { properties: { display_name: { type: 'text', analyzer: 'folded' } } },
  });
  for (let from = 0; from < users.length; from += 5000) {
    const lines = users
      .slice(from, from + 5000)
      .flatMap(({ id, displayName, avatarUrl }) => [
        { index: { _id: `@${id}:${DOMAIN}` } },
        { user_id: `@${id}:${DOMAIN}`, display_name: displayName, avatar_url: avatarUrl ?? null },
      ]);
    const { errors } = await ask(
      'POST',
      '/bare/_bulk?refresh',
      lines.map((line) => `${JSON.stringify(line)}\n`).join(''),
    );
    if (errors) throw new Error('the bare index could not be filled');
  }
}

await withServers(async ({ root, start: startServer }) => {
  await startServer('spec/services/search-engine', ['opensearch', port, root], port);
  const everybody = [...people(100_000)];
  const users = new Map(everybody.map(({ user }) => [user.id, user]));
  const embedded = await kitOver(() => users.values());
  while (!(await ask('GET', '/').catch(() => false))) await sleep(500);
  await fillBare([...users.values()]);
  const start = performance.now();
  const onEngine = await kitOver(() => users.values(), {
    index: { engine: openSearchIndex({ url, name: 'kit' }) },
    directory: { timeout: '60s' },
  });
  const seconds = (performance.now() - start) / 1000;
  // Both indexes, so that neither is measured while the other merges.
  await ask('POST', '/bare,kit/_forcemerge?max_num_segments=1');
  await ask('POST', '/_refresh');

  const kinds = questions(everybody);
  const quality = [];
  for (const search of [embedded, onEngine])
    quality.push(mean(await scores(kinds, async (term) => (await search(term)).map((id) => users.get(id)))));
  await embedded.kit.close();

  const { pick } = seeded(3);
  const terms = keystrokes(Array.from({ length: 4000 }, () => pick(everybody).user.displayName));
  const typing =
    (search, at = 0) =>
    () =>
      search(terms[at++ % terms.length]);
  const { bare, kit } = await inTurns(
    {
      bare: typing((query) =>
        ask('POST', '/bare/_search', { query: { match_phrase_prefix: { display_name: { query } } } }),
      ),
      kit: typing(onEngine),
    },
    { ms: 4000, warmUps: 10, rounds: 5 },
  );
  const bytes = (await ask('GET', '/kit/_stats/store'))._all.primaries.store.size_in_bytes;
  await onEngine.kit.close();

  table(
    ['Found, embedded %', 'Found, engine %', 'Bare query/s', 'The kit/s', 'First fill s', 'On disk MB'],
    [[...quality, bare.rate, kit.rate, seconds, bytes / 1e6]],
  );
  target('points of quality below the embedded index', quality[0] - quality[1], { atMost: 1 });
  target('throughput against the bare query', kit.rate / bare.rate, { atLeast: 0.3334 });
  closeClient();
});
