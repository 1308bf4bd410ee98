import { dictionary, list, section } from '../../lib/settings/section.js';
import { optional, refine, type Reject, type Setting, type ValueOf, withDefault } from '../../lib/settings/setting.js';
import { flag, integer, oneOf, text, textual, word } from '../../lib/settings/values.js';
import { hasDriver } from '../wire/driver.js';
import { poolFields } from '../wire/pool.js';
import { type Origin, storeFields } from '../wire/store-settings.js';
import { checkTls, tlsFields, type TlsOptions } from '../wire/tls-settings.js';
import { filledIn, parseFilter } from './filter-syntax.js';

export const FEATURES = ['auth', 'directory', 'identity', 'profile'] as const;
export type Feature = (typeof FEATURES)[number];

const DEFAULT_ADDRESSES = {
  email: ['mailPrimaryAddress', 'mail', 'otherMailbox'],
  msisdn: ['telephoneNumber', 'mobile', 'homePhone', 'otherTelephone', 'otherMobile', 'otherHomePhone'],
};

const ATTRIBUTE = /^[a-z][\w-]*(?:;[\w-]+)*$/i;
const attribute = textual('the name of an attribute, such as mail', (name) =>
  ATTRIBUTE.test(name) ? name : undefined,
);
const attributeOrNone = textual("the name of an attribute, or '' for none", (name) =>
  name === '' || ATTRIBUTE.test(name) ? name : undefined,
);

const addressAttributes: Setting<Readonly<Record<string, readonly string[]>>> = {
  ...refine(dictionary(list(attribute)), (given) => ({ ...DEFAULT_ADDRESSES, ...given })),
  // Any medium may stand here. These two are named so that `attribute.email` is pointed to its place.
  fields: { email: list(attribute), msisdn: list(attribute) },
};

const feature = { enabled: withDefault(flag, true), filter: optional(word) };

const featureFields = {
  filter: optional(word),
  lookup: withDefault(flag, true),
  // Unset it is off too, but then `check` speaks up if the server is one.
  activeDirectory: optional(flag),
  defaultDomain: optional(word),
  attribute: section({
    uid: section({
      type: withDefault(oneOf('uid', 'mxid'), 'uid'),
      value: withDefault(attribute, 'userPrincipalName'),
    }),
    name: withDefault(attribute, 'displayName'),
    threepid: addressAttributes,
    role: section({
      type: withDefault(oneOf('name', 'dn'), 'name'),
      value: withDefault(attributeOrNone, 'memberOf'),
      nested: withDefault(flag, false),
    }),
  }),
  auth: section(feature),
  directory: section({ ...feature, attribute: section({ other: list(attribute) }) }),
  identity: section({
    ...feature,
    token: withDefault(word, '%3pid'),
    medium: refine(
      dictionary(optional(word)),
      (given) =>
        new Map(Object.entries(given).flatMap(([medium, filter]) => (filter === undefined ? [] : [[medium, filter]]))),
    ),
  }),
  profile: section(feature),
  pageSize: withDefault(integer(1, 100_000), 500),
  ...poolFields,
};

export interface Host {
  /** `ldap://name:port` or `ldaps://name:port`. */
  readonly url: string;
  readonly name: string;
  readonly port: number;
  readonly security: 'none' | 'tls' | 'startTls';
}

export type LdapSettings = { readonly [K in keyof typeof featureFields]: ValueOf<(typeof featureFields)[K]> } & {
  readonly name: string;
  readonly index: boolean;
  readonly enabled: boolean;
  readonly hosts: readonly Host[];
  readonly bases: readonly string[];
  readonly bindDn: string | undefined;
  readonly bindPassword: string | undefined;
  readonly tls: TlsOptions;
};

function hostFrom(
  given: string,
  { port, tls, startTls }: { port?: number; tls: boolean; startTls: boolean },
): Host | undefined {
  const written = /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(given) ? `[${given}]` : given;
  const [, scheme, name, ownPort] =
    /^(?:(ldaps?):\/\/)?([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?\/?$/i.exec(written) ?? [];
  // `tls: true` is never overruled into plain text.
  const isSecure = tls || scheme?.toLowerCase() === 'ldaps';
  const number = Number(ownPort ?? port ?? (isSecure ? 636 : 389));
  if (name === undefined || number < 1 || number > 65_535) return undefined;
  return {
    url: `${isSecure ? 'ldaps' : 'ldap'}://${name}:${number}`,
    name: name.replace(/^\[|\]$/g, ''),
    port: number,
    security: isSecure ? 'tls' : startTls ? 'startTls' : 'none',
  };
}

function checkFilters(settings: LdapSettings, reject: Reject): void {
  const example =
    'is no LDAP filter. Write it like (&(objectClass=person)(mail=*)), with \\28, \\29 and \\5c for brackets and backslashes in a value.';
  const filters = [['filter', settings.filter], ...FEATURES.map((name) => [`${name}.filter`, settings[name].filter])];
  for (const [key = '', filter] of filters) if (filter !== undefined && !parseFilter(filter)) reject(key, example);
  const { token, medium } = settings.identity;
  for (const [name, template] of medium) {
    if (!template.includes(token))
      reject(`identity.medium.${name}`, `must hold ${token}, or it would match every address.`);
    else if (!filledIn(template, token, 'x')) reject(`identity.medium.${name}`, example);
  }
}

export function ldapSettings(origin: Origin): Setting<LdapSettings> {
  const fields = section({
    ...storeFields('ldap', origin),
    ...featureFields,
    connection: section({
      host: list(optional(word)),
      port: optional(integer(1, 65_535)),
      tls: withDefault(flag, false),
      startTls: withDefault(flag, false),
      ...tlsFields(origin.directory),
      bindDn: optional(word),
      bindPassword: optional(text),
      baseDn: optional(word),
      baseDNs: list(optional(textual('a DN', (dn) => dn))),
    }),
  });

  return refine(fields, ({ connection, ...rest }, rejectAnyway): LdapSettings => {
    const reject: Reject = rest.enabled ? rejectAnyway : () => undefined;
    const { bindDn, bindPassword } = connection;
    const written = connection.host.flatMap((host) => host?.split(/[\s,]+/) ?? []);
    const hosts = written.flatMap((host) => hostFrom(host, connection) ?? []);
    const named = [...new Set([...connection.baseDNs, connection.baseDn])].filter((base) => base !== undefined);
    // By itself, '' is the root, as a global catalog is searched. Beside a real base it is a blank that was left in.
    const bases = named.length > 1 ? named.filter((base) => base !== '') : named;
    const tls = checkTls(connection, (path, predicate) => reject(`connection${path && '.'}${path}`, predicate));

    if (written.length === 0) reject('connection.host', "is missing. Set it to the directory server's name.");
    if (hosts.length < written.length)
      reject('connection.host', 'must be a name, name:port, or an ldap:// or ldaps:// URL.');
    if (connection.tls && connection.startTls)
      reject('connection.startTls', 'cannot go with tls, which is LDAPS. Keep one.');
    if ((tls.ca ?? tls.cert) !== undefined && hosts.some(({ security }) => security === 'none'))
      reject('connection', 'has a certificate, but would not use TLS. Set tls or startTls to true.');
    if (bases.length === 0)
      reject('connection.baseDn', 'is missing. Set it to where people are, such as ou=people,dc=example,dc=org.');
    // A server takes a name without a password for an anonymous bind, and then shows nobody.
    if (bindDn !== undefined && !bindPassword)
      reject('connection.bindPassword', 'is missing. Set it, or take bindDn out to search anonymously.');
    if (bindDn === undefined && bindPassword)
      reject('connection.bindDn', 'is missing, though there is a bindPassword.');

    const settings = { ...rest, hosts, bases, bindDn, bindPassword, tls };
    if (rest.enabled && hasDriver('ldapts', '', reject)) checkFilters(settings, reject);
    return settings;
  });
}
