import type { TlsOptions } from '../wire/tls-settings.js';
import { type Endpoint, parseEndpoints, WRONG_FORM } from './endpoints.js';
import { namesCa, serverKeyIn, withNamedFiles } from './key-files.js';
import { decoded, flagIn, parseParameters } from './parameters.js';
import { checksIssuer, type Security, securityOf, securityWarnings } from './security.js';

/** A database server. */
export interface Address extends Endpoint {
  /** Tried in order when the first cannot be used. */
  readonly fallbacks: readonly Endpoint[];
  readonly database: string | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly schema: string | undefined;
  readonly security: Security;
  readonly tls: TlsOptions;
  /** MySQL's RSA key, with which a password is sent where there is no TLS. */
  readonly serverKey: string | undefined;
  /** The server may be asked for that key. */
  readonly mayFetchKey: boolean;
  /** What is amiss but stops nothing, as words that go on from the key's name. */
  readonly warnings: readonly string[];
}

const FORM = new RegExp(
  [
    '^(?:jdbc:)?(?:(?:postgres(?:ql)?|mysql|mariadb):)?(?:(?:sequential|failover|replication|loadbalance|aurora):)?//',
    '(?:(?<user>[^:@/?]*)(?::(?<secret>[^@/?]*))?@)?',
    String.raw`(?<hosts>(?:\([^()]*\)|[^/?()])*)`,
    String.raw`(?:/(?<database>[^?]*))?(?:\?(?<query>.*))?$`,
  ].join(''),
  'is',
);

/**
 * The address, or what is wrong with it, as words that go on from its key and never quote it. The paths of the files that it
 * names start at `directory`.
 */
export function parseAddress(
  connection: string,
  password: string | undefined,
  section: TlsOptions,
  directory = '.',
): Address | string {
  const parts = FORM.exec(connection)?.groups;
  if (!parts) return WRONG_FORM;
  const { user, secret, hosts = '', database, query = '' } = parts;
  const parameters = parseParameters(query.split('&'));
  const endpoints = parseEndpoints(hosts, parameters);
  if (typeof endpoints === 'string') return endpoints;

  const security = securityOf(parameters, section, namesCa(parameters));
  if (security === undefined)
    return 'has an sslmode that is not one of disable, prefer, require, verify-ca, verify-full.';
  if (security === 'none' && (section.ca ?? section.cert) !== undefined)
    return 'switches TLS off, though there is a certificate under tls.';
  const tls = security === 'none' ? section : withNamedFiles(section, parameters, directory, checksIssuer(security));
  if (typeof tls === 'string') return tls;

  const serverKey = serverKeyIn(parameters, directory);
  const [first, ...fallbacks] = endpoints;
  return {
    ...first,
    fallbacks,
    database: decoded(database),
    user: parameters.get('user') || decoded(user),
    password: password || parameters.get('password') || decoded(secret),
    schema: parameters.get('currentschema'),
    security,
    tls,
    serverKey: serverKey?.pem,
    mayFetchKey: !serverKey && flagIn(parameters, 'allowpublickeyretrieval') === true,
    warnings: [...securityWarnings(parameters, security, tls), serverKey?.problem ?? []].flat(),
  };
}
