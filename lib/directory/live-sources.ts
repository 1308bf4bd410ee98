import type { CallContext, Realm } from '../contracts/call.js';
import { TokenRefusedError, UnavailableError } from '../contracts/errors.js';
import type { Caller, Homeserver } from '../contracts/homeserver.js';
import { HOMESERVER } from '../contracts/part-names.js';
import type { Person, StoreUser } from '../contracts/people.js';
import type { DirectoryProvider } from '../contracts/store.js';
import type { Link, LinkCall } from '../links/link.js';
import { type Probe, PROBE_ADDRESS, PROBE_NAME } from '../links/probe.js';
import { callerKey, homeserverProbe } from '../links/sign-in.js';
import { searchWords } from '../matching/live-words.js';
import { userFromInput } from '../matrix/user-id.js';
import { Pacer } from '../runtime/pacer.js';
import { matchingAsTheKit } from '../stores/kit-matching.js';
import { reportSkipped, toPerson } from '../stores/person.js';
import { isVerbatim, type StoreLink } from '../stores/store-links.js';

/** What one source found. */
export interface SourceResult {
  readonly rows: readonly Person[];
  readonly limited: boolean;
  /** `kit` is a search by name that goes by the kit's own rules. */
  readonly by: 'name' | 'kit' | 'threepid' | 'homeserver';
}

export interface LiveQuestion {
  /** As typed. */
  readonly term: string;
  readonly msisdn: string | undefined;
  readonly limit: number;
  /** The requester may not get to see every row. */
  readonly hidesRows: boolean;
  readonly call: LinkCall;
  /** The time that a whole search has. */
  readonly span: number;
  readonly realm: Realm;
}

async function toPeople(
  users: readonly StoreUser[],
  link: Link<unknown>,
  realm: Realm,
  context: CallContext,
): Promise<Person[]> {
  const people: Person[] = [];
  const pacer = new Pacer();
  for (const user of users) {
    const person = toPerson(user, link.name, realm, isVerbatim(link));
    if (person) people.push(person);
    if (pacer.due) await pacer.rest();
  }
  reportSkipped(context.logger, link.name, users.length - people.length, 'no usable user ID');
  return people;
}

/** A backend knows user names, not Matrix IDs: it would never find `kim:example.org`, nor `@kim:exa`. */
function idBeingTyped(term: string, realm: Realm): { username: string; start: string } | undefined {
  const [, sigil, name, server = ''] = /^(@?)([^\s:@]+):(\S*)$/.exec(term) ?? [];
  const user =
    name !== undefined && (sigil === '@' || realm.domain.startsWith(server)) ? userFromInput(name, realm) : undefined;
  return user && { username: user.username, start: `@${user.localpart}:${server.toLowerCase()}` };
}

export function askStore(
  link: StoreLink,
  provider: DirectoryProvider,
  by: 'name' | 'threepid',
  { term, msisdn = '', limit, hidesRows, call, span, realm }: LiveQuestion,
): Promise<SourceResult> {
  const meant = by === 'name' ? idBeingTyped(term, realm) : undefined;
  const query = { by, term: meant?.username ?? term.replace(/^@\s*/, ''), limit };
  const bare = by === 'threepid' ? msisdn : meant ? '' : searchWords(query.term).join(' ');
  const asTheKit = by === 'name' ? matchingAsTheKit.get(provider) : undefined;
  const directory = asTheKit && hidesRows ? asTheKit.withEveryStage : provider;
  const how = asTheKit ? 'kit' : by;
  const probe: Probe = {
    timeout: span,
    run: (context) =>
      directory.search({ by, term: by === 'name' ? PROBE_NAME : PROBE_ADDRESS.address, limit: 1 }, context),
  };
  return link.call(
    `search by ${by}`,
    { ...call, key: `${limit} ${term}`, personal: [query.term, bare], probe },
    async (context) => {
      let { users, limited } = await directory.search(query, context);
      // Most backends compare letter by letter, and would not find Sam Lee for `Sam, Lee`, nor a number that has spaces.
      if (users.length === 0 && bare !== '' && bare !== query.term)
        ({ users, limited } = await directory.search({ ...query, term: bare }, context));
      const people = await toPeople(users, link, realm, context);
      const rows = people.filter(({ userId }) => !link.conflicts.isAmbiguous(userId));
      if (meant)
        return {
          rows: rows.filter(({ userId }) => userId.toLowerCase().startsWith(meant.start)),
          limited: false,
          by: how,
        };
      return { rows, limited: !!(limited as unknown), by: how };
    },
  );
}

export async function askHomeserver(
  link: Link<Homeserver>,
  caller: Caller,
  { term, limit, call, span, realm }: LiveQuestion,
): Promise<SourceResult> {
  const key = `${callerKey(caller)} ${limit} ${term}`;
  const options = { ...call, secret: caller.accessToken, personal: [term], key, probe: homeserverProbe(link, span) };
  const answer = await link.call('search', options, async (context) => {
    const found = await link.target.searchUsers({ term, limit }, caller, context);
    if (!('refusal' in found))
      return { rows: await toPeople(found.users, link, realm, context), limited: found.limited };
    const { status, body } = found.refusal;
    if (status === 401) return found;
    const mend = status === 429 ? " Raise rc_user_directory in Synapse's config." : '';
    throw new UnavailableError(HOMESERVER, `the search was refused with ${status} ${body.errcode}.${mend}`);
  });
  // The token was good when it was remembered, and has been revoked since.
  if ('refusal' in answer) throw new TokenRefusedError(answer.refusal);
  return { ...answer, by: 'homeserver' };
}
