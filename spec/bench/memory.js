// The command's memory over a million requests, many of them with a term, a token or a path that it has not seen before.
import { closeClient, post } from './client.js';
import { LOGIN, residentMb, SEARCH, SECRET, startBare, startKit, typists } from './deployment.js';
import { median, table, target } from './measure.js';
import { people } from './people.js';
import { withServers } from './services.js';

const [PARTS, EACH] = [10, 100_000];
const users = [...people(10_000)].map(({ user }) => user);

await withServers(async (servers) => {
  const backend = await startBare(servers, users);
  const kit = await startKit(servers, { backend, listed: true, directory: { exclude: { homeserver: true } } });
  const next = typists(users);
  const refused = (request) =>
    request.then(
      () => Promise.reject(new Error('it was answered')),
      () => undefined,
    );
  function request(client, count) {
    const kind = count % 20;
    if (kind === 0) return post(kit.port, LOGIN, { user: { id: `user${count}`, password: 'secret' } }, SECRET);
    if (kind === 1) return post(kit.port, SEARCH, { search_term: next(client) }, `token-${count}`);
    if (kind === 2) return post(kit.port, SEARCH, { search_term: `new${count}` }, 'token');
    if (kind === 3) return refused(post(kit.port, `/path/${count}`, {}));
    return post(kit.port, SEARCH, { search_term: next(client) }, 'token');
  }

  const figures = [];
  for (let part = 1, count = 0; part <= PARTS; part++) {
    const samples = [];
    const timer = setInterval(() => samples.push(residentMb(kit)), 500);
    await Promise.all(
      Array.from({ length: 16 }, async (_, client) => {
        while (count < part * EACH) await request(client, count++);
      }),
    );
    clearInterval(timer);
    figures.push(median(samples));
  }
  closeClient();

  table(['Requests, thousands', ...figures.map((_, at) => ((at + 1) * EACH) / 1000)], [['Resident MB', ...figures]]);
  target('memory at the end, against half way', figures.at(-1) / figures[PARTS / 2 - 1], { atMost: 1.1 });
});
