/** The result codes of RFC 4511. */
import { ldapts } from './library.js';

export const SUCCESS = 0;
export const SIZE_LIMIT = 4;
export const REFERRAL = 10;
export const INVALID_CREDENTIALS = 49;

export const resultOf = (error: unknown): number | undefined =>
  error instanceof ldapts().ResultCodeError ? error.code : undefined;

/** The entry is on another server, is not there, or cannot be, since its name is malformed. */
export const isElsewhere = (result: number): boolean => [REFERRAL, 32, 34].includes(result);

/** Busy, unavailable, or an error of its own: another server may do better. */
export const isServerTrouble = (result: number): boolean => [51, 52, 80].includes(result);

export const wantsEncryption = (result: number): boolean => result === 8 || result === 13;

/** Wrong password; or, depending on the server, an account that is locked, inactive, or has no password. */
export const isRefusal = (result: number | undefined): boolean =>
  [INVALID_CREDENTIALS, 19, 48, 50, 53].includes(result ?? SUCCESS);

/** Why a search failed and what to mend, as words that go on from "the search under …". */
export function describeResult(result: number, store: string): string {
  const key = `${store}.connection`;
  if (result === 32 || result === 34)
    return `found no such base. Check ${key}.baseDn or baseDNs, and that ${key}.bindDn may read it.`;
  if (result === REFERRAL)
    return `was referred to another server, and referrals are not followed. Check ${key}.baseDn or baseDNs.`;
  if (result === SIZE_LIMIT) return `was cut short by the server's size limit. Raise that limit for ${key}.bindDn.`;
  if (result === 11)
    return `hit an administrative limit. Lower ${store}.pageSize, or raise the server's limits for ${key}.bindDn.`;
  if (result === 3) return "hit the server's time limit. Index the attributes that are searched.";
  if (wantsEncryption(result)) return `needs encryption. Set ${key}.tls or startTls.`;
  const mend = [1, 48, 50, 53].includes(result) ? ` Set ${key}.bindDn to an account that may search there.` : '';
  return `failed with result code ${result}.${mend}`;
}
