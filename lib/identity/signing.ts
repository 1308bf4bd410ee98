import { createPrivateKey, createPublicKey, type KeyObject, sign } from 'node:crypto';

export const KEY_ID = 'ed25519:0';

// What precedes a raw Ed25519 seed in PKCS #8, and the size of the raw key at the end of its public form.
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');
const PUBLIC_KEY_BYTES = 32;

const unpadded = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');

const keyFrom = (seed: string): KeyObject =>
  createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, Buffer.from(seed, 'base64')]), format: 'der', type: 'pkcs8' });

export const publicKeyOf = (seed: string): string =>
  unpadded(createPublicKey(keyFrom(seed)).export({ format: 'der', type: 'spki' }).subarray(-PUBLIC_KEY_BYTES));

/** Signs a flat object with ASCII keys, for which sorting them is all that canonical JSON asks. */
export const signatureOf = (fields: Readonly<Record<string, string | number>>, seed: string): string =>
  unpadded(sign(null, Buffer.from(JSON.stringify(fields, Object.keys(fields).sort())), keyFrom(seed)));
