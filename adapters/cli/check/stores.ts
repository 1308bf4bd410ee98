import { randomUUID } from 'node:crypto';
import type { CallContext, Realm } from '../../../lib/contracts/call.js';
import { UnavailableError } from '../../../lib/contracts/errors.js';
import type { Store } from '../../../lib/contracts/store.js';
import { ALL_FIELDS } from '../../../lib/profile/service.js';
import { type Link, orOutage } from '../../../lib/stores/link.js';
import { resolveId } from '../../../lib/stores/person.js';
import { PROBE_ADDRESS, PROBE_NAME, probeUser } from '../../../lib/stores/probe.js';
import { attempt, fault, hasFault, type Line, linesOf, ok, warning } from './report.js';

// A store's own check makes many calls, each within its own limit.
const CHECK_MS = 60_000;

async function firstRows(
  link: Link<Store>,
  list: (context: CallContext) => AsyncIterable<{ id: string }>,
): Promise<{ id?: unknown }[]> {
  for await (const batch of link.stream('listing', list)) return batch;
  return [];
}

/** The store's own check, and then each thing that it can do, asked about somebody who does not exist. */
export async function checkStore(link: Link<Store>, realm: Realm, offersHashes: boolean): Promise<Line[]> {
  const { name, target: store } = link;
  const own = await orOutage(
    link.call('check', { timeout: CHECK_MS }, async (context) => store.check?.({ ...context, thorough: true })),
  );
  const lines = own instanceof UnavailableError ? [fault(name, own.reason)] : linesOf(name, own ?? []);
  if (hasFault(lines)) return lines;
  await orOutage(link.call('start', {}, async (context) => store.start?.(context)));

  const { auth, directory, identity, profile, users } = store;
  const user = probeUser(realm);
  async function ask<T>(
    what: string,
    run: (context: CallContext) => Promise<T>,
    judge?: (answer: T) => Line,
  ): Promise<void> {
    lines.push(await attempt(`${name} ${what}`, link.call(what, {}, run), judge));
  }
  async function list(what: string, open: Parameters<typeof firstRows>[1]): Promise<void> {
    const at = `${name} ${what}`;
    const judge = (rows: { id?: unknown }[]): Line => {
      if (rows.length === 0) return warning(at, 'it is empty');
      return rows.some((row: { id?: unknown } | undefined) => resolveId(row?.id, realm))
        ? ok(at, 'begins well')
        : fault(at, 'its first rows have no usable ID');
    };
    lines.push(await attempt(at, firstRows(link, open), judge));
  }

  if (auth) {
    const at = `${name} login`;
    await ask(
      'login',
      (context) => auth.authenticate({ user, password: randomUUID() }, context),
      (account) =>
        account
          ? fault(at, 'it accepted a made-up user with a random password', 'It must check both.')
          : ok(at, 'refuses a made-up user'),
    );
  }
  if (directory) {
    await ask('search by name', (context) => directory.search({ by: 'name', term: PROBE_NAME, limit: 1 }, context));
    await ask('search by address', (context) =>
      directory.search({ by: 'threepid', term: PROBE_ADDRESS.address, limit: 1 }, context),
    );
  }
  if (identity) {
    await ask('lookup', (context) => identity.lookup([PROBE_ADDRESS], context));
    await ask('bulk lookup', (context) =>
      identity.lookup([PROBE_ADDRESS, { ...PROBE_ADDRESS, address: `2-${PROBE_ADDRESS.address}` }], context),
    );
    const addresses = identity.list?.bind(identity);
    if (addresses && !(users && identity.listsUsers)) await list('address listing', addresses);
    if (!addresses && offersHashes)
      lines.push(
        warning(
          `${name} hashed lookup`,
          'clients look addresses up by sha256, which cannot reach this store',
          'Give it a listing, or set hashing.algorithms: [none].',
        ),
      );
  }
  if (profile) await ask('profile', (context) => profile.getProfile(user, ALL_FIELDS, context));
  if (users) await list('listing', (context) => users.list(context));
  return lines;
}
