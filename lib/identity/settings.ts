import { type RateLimitOptions, rateLimitSetting } from '../http/rate-limiter.js';
import { javaRegex } from '../settings/java-regex.js';
import { dictionary, isMapping, list, section, undot } from '../settings/section.js';
import { optional, refine, type Setting, setting, type ValueOf, withDefault } from '../settings/setting.js';
import { type Duration, duration, flag, integer, oneOf, word } from '../settings/values.js';
import {
  addressFields,
  type InviteOptions,
  type MailOptions,
  type RegistrationOptions,
  type SmsOptions,
  type ValidationOptions,
} from './address-settings.js';

/** The Identity Service API. A config file gives `v1` and `v2` under `matrix`, and `name` under `server`. */
export interface IdentityOptions {
  /** Serves the old lookups, which need no token. Off by default. */
  readonly v1?: boolean;
  /** On by default. */
  readonly v2?: boolean;
  /** The name under which v1 answers are signed; the domain by default. */
  readonly name?: string;
  /** How long a token lasts without use; 30 days by default. */
  readonly tokenLifetime?: Duration;
  /** In addresses, for each user; 100 a second with a burst of 30,000 by default. */
  readonly rateLimit?: RateLimitOptions;
  /** A config file gives this as `threepid.medium.email`. */
  readonly mail?: MailOptions;
  /** A config file gives this as `threepid.medium.msisdn`. */
  readonly sms?: SmsOptions;
  /** A config file gives this as `invite`. */
  readonly invites?: InviteOptions;
  /** A config file gives this as `session.policy`. */
  readonly validation?: ValidationOptions;
  /** A config file gives this as `register.policy`. */
  readonly registration?: RegistrationOptions;
}

/** How addresses are hashed for lookup. */
export interface HashingOptions {
  /** `['sha256']` by default. */
  readonly algorithms?: readonly ('sha256' | 'none')[];
  /** 20 by default. */
  readonly pepperLength?: number;
  /** By default the pepper never changes. */
  readonly rotationPolicy?: 'per_requests' | 'per_seconds';
  /** Lookups between rotations; 10 by default. */
  readonly requests?: number;
  /** The time between rotations; 10 s by default. As in ma1sd, a bare number is seconds. */
  readonly delay?: Duration;
}

/** Terms that users must accept before they look anybody up. */
export interface PolicyOptions {
  readonly policies?: Readonly<
    Record<
      string,
      {
        readonly version: string;
        /** By language. */
        readonly terms: Readonly<Record<string, { readonly name: string; readonly url: string }>>;
        /** The paths that need it; by default, all. */
        readonly regexp?: readonly string[];
      }
    >
  >;
}

const longDuration = duration({ days: 3650 });

export const identityFields = {
  tokenLifetime: withDefault(longDuration, 30 * 86_400_000),
  rateLimit: rateLimitSetting(100, 30_000),
};
export const versionFields = { v1: withDefault(flag, false), v2: withDefault(flag, true) };
const identitySettings = section({ ...identityFields, ...versionFields, ...addressFields, name: optional(word) });

const delay = setting((input, context) =>
  refine(longDuration, (ms) => `${ms}ms`).validate(
    (typeof input === 'string' || typeof input === 'number') && /^\s*\d+\s*$/.test(String(input)) ? `${input}s` : input,
    context,
  ),
);

const hashingSettings = section({
  algorithms: refine(list(oneOf('sha256', 'none')), (given): ('sha256' | 'none')[] =>
    given.length > 0 ? [...new Set(given)] : ['sha256'],
  ),
  pepperLength: withDefault(integer(1, 256), 20),
  rotationPolicy: optional(oneOf('per_requests', 'per_seconds')),
  requests: withDefault(integer(1), 10),
  // It keeps its unit, so that what loadConfig gives means the same to createKit.
  delay: withDefault(delay, '10000ms'),
  // ma1sd's. `algorithms` alone decides here, and hashes are always in memory.
  enabled: optional(flag),
  hashStorageType: optional(word),
});

/** A dictionary of sections, whose keys may be written with dots. */
function named<A>(item: Setting<A>): Setting<Readonly<Record<string, A>>> {
  return setting(
    (input, context) => dictionary(item).validate(isMapping(input) ? Object.fromEntries(undot(input)) : input, context),
    { entry: item },
  );
}

const policy = refine(
  section({
    version: word,
    terms: named(section({ name: word, url: word })),
    regexp: list(javaRegex),
  }),
  (given, reject) => {
    if (Object.keys(given.terms).length === 0)
      reject('terms', 'is missing, so nobody could accept it. Add en: { name, url }.');
    return given;
  },
);

const policySettings = section({ policies: named(policy) });

export const sections = { identity: identitySettings, hashing: hashingSettings, policy: policySettings };

export type HashingSettings = ValueOf<typeof hashingSettings>;
export type PolicySettings = ValueOf<typeof policySettings>;
