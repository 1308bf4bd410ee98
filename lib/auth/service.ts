import type { CallOptions, Realm } from '../contracts/call.js';
import { InvalidInputError, UnavailableError } from '../contracts/errors.js';
import type { Account, MatrixUser, Profile, Threepid } from '../contracts/people.js';
import type { authSettings } from '../core/auth-settings.js';
import { orOutage } from '../links/link.js';
import { userIdMatcher } from '../matrix/glob.js';
import { canonicalThreepid, isThreepid, threepidKey } from '../matrix/threepid.js';
import { userFromInput } from '../matrix/user-id.js';
import { wholeMatch } from '../settings/java-regex.js';
import type { ValueOf } from '../settings/setting.js';
import { ownersOf } from '../stores/owners.js';
import { cleanProfile, resolveId } from '../stores/person.js';
import type { StoreLink } from '../stores/store-links.js';
import type { RequestLog } from '../telemetry/request-log.js';
import { ownAddresses } from './own-addresses.js';

/** A password, with a user name or ID as typed, or with an address. */
export type Credentials =
  { readonly user: string; readonly password: string } | { readonly threepid: Threepid; readonly password: string };

/** Who logged in, as the accepting store describes them. An address that is shared, or is somebody else's, is left out. */
export interface AuthenticatedUser extends Profile {
  readonly userId: string;
}

/** Checks passwords against the stores. */
export interface AuthService {
  /**
   * The first store that accepts wins. Resolves to `undefined` when the login is refused.
   *
   * @throws UnavailableError when no store accepted and one could not be asked.
   */
  authenticate(credentials: Credentials, options?: CallOptions): Promise<AuthenticatedUser | undefined>;
}

interface Parts {
  readonly stores: readonly StoreLink[];
  readonly realm: Realm;
  readonly log: RequestLog;
  readonly settings: ValueOf<typeof authSettings>;
}

// Longer than any address, and a bound on the time that a rewrite rule can take.
const MAX_TYPED_LENGTH = 500;

export function authService({ stores, realm, log, settings }: Parts): AuthService {
  const isDenied = userIdMatcher(settings.deny);
  const rules = settings.rewrite.user.rules.map(({ regex, medium }) => ({
    test: wholeMatch(regex),
    medium,
  }));

  async function ownerOf(typed: Threepid, options: CallOptions): Promise<MatrixUser | undefined> {
    const threepid = canonicalThreepid(typed, realm.defaultCountry);
    const owner = threepid && (await ownersOf(stores, [threepid], realm, options)).get(threepidKey(threepid));
    // Clients send whatever looks like an address as one, and a user name such as ana@corp.example does.
    if (!owner)
      return threepid && !typed.address.startsWith('@') ? userFromInput(typed.address.trim(), realm) : undefined;
    const user = userFromInput(owner, realm);
    // An old account's ID may have capitals, and is then not that of the user whom the stores would be asked about.
    return user?.userId === owner ? user : undefined;
  }

  async function identify(credentials: Credentials, options: CallOptions): Promise<MatrixUser | undefined> {
    const { user, threepid } = credentials as { user?: unknown; threepid?: unknown };
    if (user === undefined && isThreepid(threepid)) return ownerOf(threepid, options);
    if (typeof user !== 'string') throw new InvalidInputError('A login needs "user", as text, or "threepid".');
    if (user.length > MAX_TYPED_LENGTH) return undefined;
    // A full ID already names an account, and Synapse sends one when a signed-in user confirms their password.
    const rule = user.startsWith('@') ? undefined : rules.find(({ test }) => test?.test(user));
    return rule ? ownerOf({ medium: rule.medium, address: user }, options) : userFromInput(user, realm);
  }

  function objectionTo(userId: string, link: StoreLink): string | undefined {
    if (userFromInput(userId, realm)?.userId !== userId) return `is no valid user ID on ${realm.domain}`;
    if (isDenied(userId)) return 'is in auth.deny';
    return link.conflicts.isAmbiguous(userId) ? "is several people's in the store's listing" : undefined;
  }

  async function admit(
    link: StoreLink,
    asked: MatrixUser,
    account: Account,
    options: CallOptions,
  ): Promise<AuthenticatedUser | undefined> {
    const store = link.name;
    const userId = resolveId(account.id ?? asked.userId, realm)?.userId ?? '';
    const objection = objectionTo(userId, link);
    if (objection !== undefined) {
      const message = `${store}: login of ${asked.userId} refused: its account ${userId || 'name'} ${objection}`;
      log.of(options.signal).warn({ store }, message);
      return undefined;
    }
    const profile = cleanProfile(account, realm);
    const { threepids } = profile;
    if (!threepids) return { userId, ...profile };
    return { userId, ...profile, threepids: await ownAddresses({ userId, threepids, link }, stores, realm, options) };
  }

  return {
    async authenticate(credentials, options = {}) {
      const password = (credentials as Partial<Credentials> | undefined)?.password;
      if (typeof password !== 'string') throw new InvalidInputError('A login needs "password", as text.');
      if (password === '') return undefined;
      const user = await identify(credentials, options);
      if (!user) return undefined;
      if (isDenied(user.userId)) {
        log
          .of(options.signal)
          .info({ userId: user.userId }, `no store is asked about ${user.userId}, who is in auth.deny`);
        return undefined;
      }

      let outage: UnavailableError | undefined;
      for (const link of stores) {
        const { auth } = link.target;
        if (!auth) continue;
        const answer = await orOutage(
          link.call(
            'login',
            { signal: options.signal, requester: options.requester, secret: password },
            async (context) => {
              const account: unknown = await auth.authenticate({ user, password }, context);
              if (!account) return undefined;
              // An empty result set or an error handed back by mistake must not open an account.
              if (typeof account === 'object' && !Array.isArray(account) && !(account instanceof Error)) return account;
              throw new Error('authenticate() must resolve to an account object, or to undefined');
            },
          ),
        );
        if (answer instanceof UnavailableError) outage ??= answer;
        else if (answer) return admit(link, user, answer, options);
      }
      if (outage) throw outage;
      return undefined;
    },
  };
}
