/** A cookie that says that an account has logged in from this browser. It logs nobody in, and only spares the owner others' guesses. */
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';

export const BROWSER_COOKIE = 'kit_browser';
export const BROWSER_COOKIE_MS = 365 * 86_400_000;

const proofOf = (mark: string, userId: string, secret: string): string =>
  createHmac('sha256', secret).update(`browser ${mark} ${userId}`).digest('base64url');

/** For the account, and for the name that was typed for it. */
export function newBrowserCookie(names: readonly string[], secret: string): string {
  const mark = randomBytes(12).toString('base64url');
  return [mark, ...new Set(names.map((name) => proofOf(mark, name, secret)))].join('.');
}

/** The browser's mark, if the cookie is one that this account was given. */
export function browserIn(cookie: string | undefined, userId: string, secret: string): string | undefined {
  const [mark = '', ...proofs] = cookie?.split('.') ?? [];
  const expected = Buffer.from(proofOf(mark, userId, secret));
  const isProof = (given: Buffer): boolean => given.length === expected.length && timingSafeEqual(given, expected);
  return proofs.some((proof) => isProof(Buffer.from(proof))) ? mark : undefined;
}
