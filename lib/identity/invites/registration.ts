import type { Threepid } from '../../contracts/people.js';
import { canonicalThreepid, foldCase } from '../../matrix/threepid.js';
import { wholeMatch } from '../../settings/java-regex.js';
import type { AddressSettings } from '../address-settings.js';
import type { PendingInvites } from './pending.js';

/** `*x` is `x` and its subdomains. ma1sd took it for any ending, which let `evilcorp.example` pass for `*corp.example`. */
function fitsDomain(rule: string, domain: string): boolean {
  const name = foldCase(rule).replace(/^\*?\.?/, '');
  return (
    (!/^\*?\./.test(rule) && domain === name) || (/^[*.]/.test(rule) && (name === '' || domain.endsWith(`.${name}`)))
  );
}

/** ma1sd's policy: a pending invite allows, then the blacklist refuses, then the whitelist allows, and then `allowed` decides. */
export async function mayRegister(
  given: Threepid,
  policy: AddressSettings['registration'],
  pending: PendingInvites,
): Promise<boolean> {
  const threepid = canonicalThreepid(given);
  if (!threepid) return false;
  const { medium, address } = threepid;
  if (policy.invite && medium === 'email') {
    await pending.sync();
    if (pending.has(address)) return true;
  }
  const rules = medium === 'email' || medium === 'msisdn' ? policy.threepid[medium] : undefined;
  const domain = address.slice(address.lastIndexOf('@') + 1);
  const isOn = (list: 'whitelist' | 'blacklist'): boolean =>
    rules !== undefined &&
    ((medium === 'email' && rules.domain[list].some((rule) => fitsDomain(rule, domain))) ||
      rules.pattern[list].some((pattern) => wholeMatch(pattern)?.test(address)));
  return !isOn('blacklist') && (isOn('whitelist') || policy.allowed);
}
