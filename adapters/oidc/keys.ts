import { generateKeyPair, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import * as t from 'io-ts';
import type { State } from '../../lib/state/state.js';

const SigningKey = t.type({ jwk: t.record(t.string, t.string), signsFrom: t.number });
type SigningKey = t.TypeOf<typeof SigningKey>;

/** The keys are oldest first. */
const Stored = t.type({ secret: t.string, keys: t.array(SigningKey) });
type Stored = t.TypeOf<typeof Stored>;

export interface ProviderKeys {
  /** For cookies and for logins in progress. */
  readonly secret: string;
  /** Private keys. The first signs, and all are published. */
  readonly jwks: readonly Readonly<Record<string, string>>[];
}

const KEY = 'oidc:keys';
// Every kit, and every client that keeps a copy of the keys for a minute, knows a new one before it signs.
export const SIGNS_AFTER_MS = 120_000;
const PUBLISHED_FOR_MS = 3_600_000;

async function newKey(signsFrom: number): Promise<SigningKey> {
  const { privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  const jwk = privateKey.export({ format: 'jwk' }) as Record<string, string>;
  return { jwk: { ...jwk, kid: randomBytes(12).toString('base64url'), alg: 'RS256', use: 'sig' }, signsFrom };
}

/** Without those that have been replaced for long enough. */
const inUse = (keys: readonly SigningKey[]): SigningKey[] =>
  keys.filter((_, at) => Date.now() < (keys[at + 1]?.signsFrom ?? Infinity) + PUBLISHED_FOR_MS);

function keysIn({ secret, keys }: Stored): ProviderKeys {
  const published = inUse(keys);
  const signer = published.findLast(({ signsFrom }) => signsFrom <= Date.now()) ?? published[0];
  return { secret, jwks: [...new Set([signer ?? [], published].flat())].map(({ jwk }) => jwk) };
}

/** `undefined` if there are none yet. */
export async function storedKeys(state: State): Promise<ProviderKeys | undefined> {
  const stored = await state.get(KEY, Stored);
  return stored && keysIn(stored);
}

async function create(state: State): Promise<Stored> {
  const first = { secret: randomBytes(32).toString('base64url'), keys: [await newKey(0)] };
  return state.getOrCreate(KEY, Stored, () => first);
}

export const currentKeys = async (state: State): Promise<ProviderKeys> =>
  (await storedKeys(state)) ?? keysIn(await create(state));

/** Publishes a new signing key, which takes over a little later. */
export async function rotateKey(state: State): Promise<void> {
  await currentKeys(state);
  const key = await newKey(Date.now() + SIGNS_AFTER_MS);
  await state.update(KEY, Stored, (stored) => stored && { ...stored, keys: [...inUse(stored.keys), key] });
}
