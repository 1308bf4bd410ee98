import { randomUUID } from 'node:crypto';
import type { CallContext, Realm } from '../../../lib/contracts/call.js';
import { UnavailableError } from '../../../lib/contracts/errors.js';
import type { DirectoryProvider, IdentityStore } from '../../../lib/contracts/store.js';
import { UNLISTED } from '../../../lib/identity/hashed-lookup.js';
import { ALL_FIELDS } from '../../../lib/profile/service.js';
import { sourcesOfStore } from '../../../lib/roster/sources.js';
import { orOutage } from '../../../lib/stores/link.js';
import { PROBE_ADDRESS, PROBE_NAME, probeUser } from '../../../lib/stores/probe.js';
import type { StoreLink } from '../../../lib/stores/store-links.js';
import { attempt, failure, fault, hasFault, type Line, linesOf, ok, warning } from './report.js';
import { sampleListing, sampleSearch } from './sample.js';

/** What the kit will ask of a store. */
export interface Duties {
  readonly realm: Realm;
  readonly offersHashes: boolean;
  readonly isIndexed: boolean;
  readonly maxUsers?: number;
  /** How long a search waits for it. */
  readonly searchTimeout: number;
}

// A store's own check makes many calls, each within its own limit.
const CHECK_MS = 60_000;

function ask<T>(
  link: StoreLink,
  what: string,
  run: (context: CallContext) => Promise<T>,
  judge?: (answer: T, at: string) => Line,
): Promise<Line> {
  return attempt(`${link.name} ${what}`, link.call(what, {}, run), judge);
}

async function* trySearch(link: StoreLink, directory: DirectoryProvider, duties: Duties): AsyncGenerator<Line> {
  const { isIndexed, searchTimeout } = duties;
  for (const [what, by, term] of [
    ['search by name', 'name', PROBE_NAME],
    ['search by address', 'threepid', PROBE_ADDRESS.address],
  ] as const) {
    const began = performance.now();
    const judge = (_: unknown, at: string): Line => {
      const took = Math.round(performance.now() - began);
      if (took <= searchTimeout) return ok(at, 'answers');
      const late = `it took ${took} ms, and a search waits only ${searchTimeout}`;
      return isIndexed
        ? warning(at, `${late}, so it gives no rows until it has been listed`, 'Raise directory.timeout.')
        : fault(at, late, 'Give it a listing, or raise directory.timeout.');
    };
    yield await ask(link, what, (context) => directory.search({ by, term, limit: 1 }, context), judge);
  }
}

async function* tryLookup(link: StoreLink, identity: IdentityStore, duties: Duties): AsyncGenerator<Line> {
  const another = { ...PROBE_ADDRESS, address: `2-${PROBE_ADDRESS.address}` };
  yield await ask(link, 'lookup', (context) => identity.lookup([PROBE_ADDRESS], context));
  yield await ask(link, 'bulk lookup', (context) => identity.lookup([PROBE_ADDRESS, another], context));
  if (!identity.list && duties.offersHashes)
    yield warning(`${link.name} hashed lookup`, UNLISTED.problem, UNLISTED.mend);
}

/** Each thing that the store can do, asked about somebody who does not exist. */
async function* tryFeatures(link: StoreLink, duties: Duties): AsyncGenerator<Line> {
  const { auth, directory, identity, profile, users } = link.target;
  const user = probeUser(duties.realm);
  if (auth) {
    yield await ask(
      link,
      'login',
      (context) => auth.authenticate({ user, password: randomUUID() }, context),
      (account, at) =>
        account
          ? fault(at, 'it accepted a made-up user with a random password', 'It must check both.')
          : ok(at, 'refuses a made-up user'),
    );
  }
  if (directory) yield* trySearch(link, directory, duties);
  if (identity) yield* tryLookup(link, identity, duties);
  if (profile) yield await ask(link, 'profile', (context) => profile.getProfile(user, ALL_FIELDS, context));
  const { realm, maxUsers = Infinity } = duties;
  for (const source of sourcesOfStore(link)) yield* await sampleListing(link, source, { realm, maxUsers });
  if (directory && !users) yield* await sampleSearch(link, directory, realm);
}

/** The store's own check, and if that finds no fault, its start and its features. */
export async function checkStore(link: StoreLink, duties: Duties): Promise<Line[]> {
  const { name, target: store } = link;
  const own = await orOutage(
    link.call('check', { timeout: CHECK_MS }, async (context) => store.check?.({ ...context, thorough: true })),
  );
  const lines = own instanceof UnavailableError ? [failure(name, own)] : linesOf(name, own ?? []);
  if (hasFault(lines)) return lines;
  const started = await orOutage(link.call('start', {}, async (context) => store.start?.(context)));
  if (started instanceof UnavailableError) lines.push(failure(`${name} start`, started));
  for await (const line of tryFeatures(link, duties)) lines.push(line);
  return lines;
}
