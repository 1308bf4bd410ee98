/** What only Active Directory has. On any other server these find nothing. */
import type { CallContext } from '../../lib/contracts/call.js';
import { lowerAscii } from '../../lib/matrix/user-id.js';
import type { Directory } from './directory.js';
import { dnsDomainOf } from './dn.js';
import { type Found, isPrincipalName, valuesOf } from './entries.js';
import { allOf, equals } from './filters.js';
import type { People } from './people.js';
import type { LdapSettings } from './settings.js';

const IS_ACTIVE_DIRECTORY = '1.2.840.113556.1.4.800';

/** What the server says of itself, if it is Active Directory. */
export async function describeForest(
  directory: Directory,
  context: CallContext,
): Promise<{ readonly configuration: string } | undefined> {
  const [root] = await directory.read([''], ['supportedCapabilities', 'configurationNamingContext'], context);
  if (!root || !valuesOf(root, 'supportedCapabilities').includes(IS_ACTIVE_DIRECTORY)) return undefined;
  return { configuration: valuesOf(root, 'configurationNamingContext')[0] ?? '' };
}

/** Gives the test of whether a domain, by its DNS name, is the one that `CORP\` stands for. */
async function domainNamed(
  name: string,
  directory: Directory,
  context: CallContext,
): Promise<(dns: string) => boolean> {
  const forest = name.includes('.') ? undefined : await describeForest(directory, context);
  const filter = allOf(equals('objectClass', 'crossRef'), equals('nETBIOSName', name));
  const entries =
    forest && (await directory.below(`CN=Partitions,${forest.configuration}`, filter, ['nCName'], context));
  // Where the forest's list of domains cannot be read, the short name is nearly always the first part of the long one.
  if (!entries) return (dns) => dns === name || dns.startsWith(`${name}.`);
  const domains = entries.flatMap((entry) => valuesOf(entry, 'nCName').map(dnsDomainOf));
  return (dns) => domains.includes(dns);
}

/** The entries that Windows would take a typed name for: `CORP\kim`, `kim@corp.example` or `kim`. */
export async function byWindowsName(
  typed: string,
  { activeDirectory, defaultDomain, attribute }: LdapSettings,
  people: People,
  context: CallContext,
): Promise<Found[]> {
  const having = (name: string, value: string): Promise<Found[]> =>
    people.candidates('auth', equals(name, value), context);

  const [, shortDomain, account] = /^([^\\@]+)\\([^\\@]+)$/.exec(typed) ?? [];
  if (shortDomain !== undefined && account !== undefined) {
    const found = await having('sAMAccountName', account);
    const isMeant = found.length > 0 && (await domainNamed(lowerAscii(shortDomain), people.directory, context));
    return isMeant ? found.filter(({ dn }) => isMeant(dnsDomainOf(dn))) : [];
  }

  const [, login, domain] = /^([^\\@]+)@([^\\@]+)$/.exec(typed) ?? [];
  if (login !== undefined && domain !== undefined) {
    const found = isPrincipalName(attribute.uid.value) ? [] : await having('userPrincipalName', typed);
    // Every account also has the principal name sAMAccountName@domain, whatever its attribute says.
    const implicit = found.length > 0 ? [] : await having('sAMAccountName', login);
    return [...found, ...implicit.filter(({ dn }) => dnsDomainOf(dn) === lowerAscii(domain))];
  }

  // With IDs such as @kim=40corp.example, a bare `kim` may well be a local account, which must not turn into another.
  const isShortId = /^sAMAccountName$/i.test(attribute.uid.value);
  if (!activeDirectory && !isShortId) return [];
  if (!isShortId) return having('sAMAccountName', typed);
  return defaultDomain === undefined ? [] : having('userPrincipalName', `${typed}@${defaultDomain}`);
}
