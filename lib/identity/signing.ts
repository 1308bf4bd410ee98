import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';

/** An Ed25519 key, with the ID under which it signs. */
export interface SigningKey {
  readonly id: string;
  /** 32 bytes, in base64. */
  readonly seed: string;
}

// What precedes a raw Ed25519 seed in PKCS #8, and the size of the raw key at the end of its public form.
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');
export const KEY_BYTES = 32;

const unpadded = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');

/** A key from a query in Matrix's form. It may be in URL-safe base64, be padded, or have spaces where a `+` was not escaped. */
export const inStandardBase64 = (key: string): string =>
  key
    .replace(/[ -]/g, '+')
    .replaceAll('_', '/')
    .replace(/={1,2}$/, '');

const keyFrom = (seed: string): KeyObject =>
  createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, Buffer.from(seed, 'base64')]), format: 'der', type: 'pkcs8' });

export const publicKeyOf = (seed: string): string =>
  unpadded(createPublicKey(keyFrom(seed)).export({ format: 'der', type: 'spki' }).subarray(-KEY_BYTES));

/** Matrix's canonical JSON: no spaces, and keys in the order of their code points, which is that of their UTF-8. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)))
    .map(([key, member]) => `${JSON.stringify(key)}:${canonicalJson(member)}`);
  return `{${members.join()}}`;
}

/** The object with its `signatures`. */
export function signed<T extends object>(content: T, signer: string, { id, seed }: SigningKey): T {
  const signature = unpadded(sign(null, Buffer.from(canonicalJson(content)), keyFrom(seed)));
  return { ...content, signatures: { [signer]: { [id]: signature } } };
}

export function isSignedBy(publicKey: string, content: object, signature: string): boolean {
  const raw = Buffer.from(publicKey, 'base64');
  if (raw.length !== KEY_BYTES) return false;
  const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x: raw.toString('base64url') } });
  return verify(null, Buffer.from(canonicalJson(content)), key, Buffer.from(signature, 'base64'));
}
