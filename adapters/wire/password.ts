import { createHash, timingSafeEqual } from 'node:crypto';

const BCRYPT = /^\$2[aby]\$(?:0[4-9]|[12]\d|3[01])\$[./A-Za-z0-9]{53}$/;
const ARGON2 = /^\$argon2(?:id|i|d)\$(?:v=\d+\$)?[mtp]=\d+,[mtp]=\d+,[mtp]=\d+\$[A-Za-z0-9+/]{11,}\$[A-Za-z0-9+/]{6,}$/;

export const isKnownHash = (stored: string): boolean => BCRYPT.test(stored) || ARGON2.test(stored);

/** Taking such a value for a plain password would make the hash itself the password. */
export const looksLikeHash = (stored: string): boolean =>
  /^(?:\$(?:2[a-z]?|[1567y]|apr1|argon2\w*|scrypt|pbkdf2[\w-]*|[PH])\$|\{(?:S?SHA\d*|S?MD5|CRYPT)\}|pbkdf2_sha\d+\$)/.test(
    stored,
  );

// UTF-16 keeps lone surrogates apart, and the digests have one length.
const digest = (text: string): Buffer => createHash('sha256').update(text, 'utf16le').digest();

/** Compares in constant time. Hashes are computed off the event loop, by libraries that are loaded on first use. */
export async function verifyPassword(password: string, stored: string): Promise<boolean> {
  if (BCRYPT.test(stored)) return (await import('@node-rs/bcrypt')).verify(password, stored);
  if (ARGON2.test(stored)) return (await import('@node-rs/argon2')).verify(stored, password);
  return timingSafeEqual(digest(password), digest(stored));
}
