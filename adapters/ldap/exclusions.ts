/** Which entries are not people who work here, by the marks that the common servers have for that. */
import type { Reason } from '../../lib/stores/left-out.js';

const NO_PERSON: Reason = { why: 'a group, a computer, or something else that is no person' };
const DISABLED: Reason = { why: 'the account is disabled' };
const EXPIRED: Reason = { why: 'the account has expired' };

const PERSON_CLASS = /^(?:person|organizationalPerson|inetOrgPerson|user|account|posixAccount)$/i;
// In Active Directory a computer is a kind of user, and a managed service account a kind of computer.
const MACHINE_CLASS = /^computer$/i;
const OTHER_CLASS =
  /^(?:group|groupOf\w+|posixGroup|ipaUserGroup|organizationalUnit|container|builtinDomain|domain|device|ipHost|publicFolder|foreignSecurityPrincipal|msExchDynamicDistributionList)$/i;

// The bits of userAccountControl.
const DISABLED_FLAG = 0x2;
const TRUST_OR_MACHINE_FLAGS = 0x800 | 0x1000 | 0x2000;

const MS_FROM_1601_TO_1970 = 11_644_473_600_000;
const DAY_MS = 86_400_000;

const isTrue = (value: string): boolean => /^true$/i.test(value);

/** Milliseconds since 1970 for LDAP's `20191231235959Z`. */
function timeOf(written: string): number {
  const [, year, month, day, hour, minute = '00', second = '00', zone = 'Z'] =
    /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?(\d\d)?(?:[.,]\d+)?(Z|[+-]\d{4})$/.exec(written) ?? [];
  return Date.parse(`${[year, month, day].join('-')}T${[hour, minute, second].join(':')}${zone}`);
}

const isPast = (written: string): boolean => timeOf(written) <= Date.now();

/** Each attribute, with what its value has to be for the entry to be left out. The first that holds is the reason. */
const MARKS: readonly (readonly [attribute: string, reason: Reason, holds: (value: string) => boolean])[] = [
  // Active Directory, and its Lightweight Directory Services. Never is 0, or the largest 64-bit number.
  ['userAccountControl', NO_PERSON, (value) => (Number(value) & TRUST_OR_MACHINE_FLAGS) !== 0],
  ['userAccountControl', DISABLED, (value) => (Number(value) & DISABLED_FLAG) !== 0],
  ['msDS-UserAccountDisabled', DISABLED, isTrue],
  ['accountExpires', EXPIRED, (value) => Number(value) > 0 && Number(value) / 1e4 - MS_FROM_1601_TO_1970 <= Date.now()],
  // OpenLDAP's password policy. Any other time in the first is a lock-out for wrong passwords, which passes.
  ['pwdAccountLockedTime', DISABLED, (value) => value.startsWith('00000101')],
  ['pwdEndTime', EXPIRED, isPast],
  // Unix and Samba accounts.
  ['shadowExpire', EXPIRED, (value) => Number(value) > 0 && Number(value) * DAY_MS <= Date.now()],
  ['sambaAcctFlags', NO_PERSON, (value) => /[WSI]/.test(value)],
  // 389 Directory Server and FreeIPA.
  ['nsAccountLock', DISABLED, isTrue],
  ['krbPrincipalExpiration', EXPIRED, isPast],
  // eDirectory.
  ['loginDisabled', DISABLED, isTrue],
  ['loginExpirationTime', EXPIRED, isPast],
];

/** An entry of a class that is not known here counts as a person. */
function isOfOtherClass(classes: readonly string[]): boolean {
  const isOf = (pattern: RegExp): boolean => classes.some((name) => pattern.test(name));
  return isOf(MACHINE_CLASS) || (!isOf(PERSON_CLASS) && isOf(OTHER_CLASS));
}

/** The attributes that `exclusionOf` reads. */
export const MARKED_BY: readonly string[] = ['objectClass', ...MARKS.map(([attribute]) => attribute)];

/** Why an entry with these values does not count, if it does not. */
export function exclusionOf(valuesOf: (attribute: string) => readonly string[]): Reason | undefined {
  if (isOfOtherClass(valuesOf('objectClass'))) return NO_PERSON;
  return MARKS.find(([attribute, , holds]) => valuesOf(attribute).some(holds))?.[1];
}
