import type { Threepid } from '../../lib/contracts/people.js';
import { canonicalThreepid } from '../../lib/matrix/threepid.js';
import { lowerAscii } from '../../lib/matrix/user-id.js';
import type { MemoryIdentity } from '../memory/settings.js';
import { cast } from './cast.js';
import { type FakeServer, fakeServer, matrixError } from './fake-server.js';

/** A web application with ma1sd's seven endpoints, and a listing at `/users`. Like most, it searches for the term as a substring. */
export interface FakeRestBackend extends FakeServer {
  /** Change it at any time. Passwords are plain. */
  people: MemoryIdentity[];
}

interface Request {
  readonly auth: { readonly localpart: string; readonly password: string };
  readonly by: string;
  readonly search_term: string;
  readonly lookup: Threepid & Threepid[];
  readonly localpart: string;
}

const idOf = ({ username }: MemoryIdentity): object => ({
  type: username.startsWith('@') ? 'mxid' : 'localpart',
  value: username,
});

const rowOf = (person: MemoryIdentity): object => ({
  user_id: person.username,
  display_name: person.displayName,
  avatar_url: person.avatarUrl,
});

function page(people: readonly MemoryIdentity[], { limit, from = '0' }: { limit: number; from?: string }): object {
  const end = Number(from) + limit;
  const users = people.slice(Number(from), end).map((person) => ({
    ...rowOf(person),
    threepids: person.threepids,
    roles: person.roles,
    keywords: person.keywords,
  }));
  return { users, next: end < people.length ? String(end) : undefined };
}

function endpoints(people: readonly MemoryIdentity[]): Record<string, ((request: Request) => object) | undefined> {
  const named = (name: string): MemoryIdentity | undefined =>
    people.find(({ username }) => lowerAscii(username) === name);
  const mappings = ({ medium, address }: Threepid): object[] =>
    people
      .filter(({ threepids }) =>
        threepids?.some((own) => own.medium === medium && canonicalThreepid(own)?.address === address),
      )
      .map((owner) => ({ medium, address, id: idOf(owner) }));

  return {
    'auth/login': ({ auth }) => {
      const person = named(auth.localpart);
      if (!person?.password || person.password !== auth.password) return { auth: { success: false } };
      const profile = { display_name: person.displayName, three_pids: person.threepids };
      return { auth: { success: true, id: idOf(person), profile } };
    },
    'directory/user/search': ({ by, search_term: term }) => {
      const found = people.filter(({ username, displayName = '', threepids = [] }) => {
        const texts = by === 'name' ? [username, displayName] : threepids.map(({ address }) => address);
        return texts.some((text) => text.toLowerCase().includes(term.toLowerCase()));
      });
      return { limited: false, results: found.map(rowOf) };
    },
    'identity/single': ({ lookup }) => ({ lookup: mappings(lookup)[0] }),
    'identity/bulk': ({ lookup }) => ({ lookup: lookup.flatMap(mappings) }),
    'profile/displayName': ({ localpart }) => ({
      profile: { display_name: named(localpart)?.displayName, avatar_url: named(localpart)?.avatarUrl },
    }),
    'profile/threepids': ({ localpart }) => ({ profile: { threepids: named(localpart)?.threepids } }),
    'profile/roles': ({ localpart }) => ({ profile: { roles: named(localpart)?.roles } }),
  };
}

/**
 * Starts a backend for the REST store on a loopback port. It holds the {@link cast} unless given `people`.
 *
 * @example
 * ```ts
 * const backend = await fakeRestBackend();
 * const kit = createKit({ domain: 'example.org', stores: [restStore({ host: backend.url })] });
 * ```
 */
export async function fakeRestBackend(
  options: { readonly people?: readonly MemoryIdentity[]; readonly prefix?: string } = {},
): Promise<FakeRestBackend> {
  const base = `${options.prefix ?? '/_ma1sd'}/backend/api/v1/`;
  const server = await fakeServer(({ method, path, body }) => {
    if (method === 'POST' && path === '/users')
      return [200, page(backend.people, body as { limit: number; from?: string })];
    const endpoint = method === 'POST' && path.startsWith(base) && endpoints(backend.people)[path.slice(base.length)];
    return endpoint ? [200, endpoint(body as Request)] : matrixError(404, 'M_UNRECOGNIZED', 'No such endpoint');
  });
  const backend: FakeRestBackend = { ...server, people: [...(options.people ?? cast)] };
  return backend;
}
