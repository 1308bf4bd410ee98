import { hash } from 'node:crypto';

export interface Photo {
  readonly bytes: Uint8Array;
  readonly type: string;
  readonly digest: string;
}

const MAX_BYTES = 2 * 1024 * 1024;

/** By their first bytes, in hex. SVG is not among them, since it can hold a script. */
const TYPES = {
  'image/jpeg': /^ffd8ff/,
  'image/png': /^89504e470d0a1a0a/,
  'image/gif': /^474946383[79]61/,
  'image/webp': /^52494646.{8}57454250/,
};

/** The photo, or why it cannot be used. */
export function checkPhoto(bytes: unknown): Photo | string {
  if (!(bytes instanceof Uint8Array)) return 'is no Uint8Array';
  if (bytes.length > MAX_BYTES) return `is over ${MAX_BYTES / 1024 / 1024} MiB`;
  const start = Buffer.from(bytes.subarray(0, 12)).toString('hex');
  const [type] = Object.entries(TYPES).find(([, pattern]) => pattern.test(start)) ?? [];
  return type === undefined
    ? 'is no JPEG, PNG, GIF or WebP'
    : { bytes, type, digest: hash('sha256', bytes, 'base64url') };
}
