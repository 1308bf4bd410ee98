import type { TlsOptions } from '../wire/tls-settings.js';

/** A database server. */
export interface Address {
  /** A name, or the path of a Unix socket. */
  readonly host: string;
  readonly port: number | undefined;
  readonly database: string | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly schema: string | undefined;
  /** `prefer` and `require` encrypt without checking who answers. */
  readonly security: 'none' | 'prefer' | 'require' | 'verify';
  readonly tls: TlsOptions;
}

const FORM =
  /^(?:jdbc:)?(?:(?:postgres(?:ql)?|mysql|mariadb):)?\/\/(?:([^:@/?]*)(?::([^@/?]*))?@)?([\w.%-]*|\[[\da-f:.]+\])(?::(\d{1,5}))?(?:\/([^?]*))?(?:\?(.*))?$/is;

const SECURITY = new Map<string, Address['security']>([
  ...['disable', 'disabled', 'false'].map((mode) => [mode, 'none'] as const),
  ...['allow', 'prefer', 'preferred'].map((mode) => [mode, 'prefer'] as const),
  ...['require', 'required', 'trust'].map((mode) => [mode, 'require'] as const),
  ...['verify-ca', 'verify-full', 'verify-identity', 'true', ''].map((mode) => [mode, 'verify'] as const),
]);

/** Not every JDBC driver decodes, so a `%` that begins no escape is meant as it is. */
function decoded(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return text;
  }
}

/** The address, or what is wrong with it, as words that go on from its key and never quote it. */
export function parseAddress(connection: string, password: string | undefined, tls: TlsOptions): Address | string {
  const parts = FORM.exec(connection);
  if (!parts) return 'must look like //host:port/database?user=NAME&password=SECRET.';
  const [, user, secret, host, port, database, query = ''] = parts;
  const options = new Map(
    query.split('&').map((pair) => {
      const [key = '', ...value] = pair.split('=');
      return [key.toLowerCase(), decoded(value.join('=')) ?? ''];
    }),
  );
  if (Number(port ?? 1) < 1 || Number(port) > 65_535) return 'has a port that is not from 1 to 65535.';
  if (
    [...options.keys()].some((key) =>
      /^(?:ssl(?:root)?cert|sslkey|serversslcert|trust(?:store|certificatekeystoreurl))$/.test(key),
    )
  )
    return 'names a certificate file. Set that as tls.ca, tls.cert or tls.key instead.';

  const mode = options.get('sslmode') ?? options.get('ssl') ?? options.get('usessl');
  const hasCertificate = (tls.ca ?? tls.cert) !== undefined;
  const security = mode === undefined ? 'prefer' : SECURITY.get(mode.toLowerCase().replace('_', '-'));
  if (security === undefined)
    return 'has an sslmode that is not one of disable, prefer, require, verify-ca, verify-full.';
  if (security === 'none' && hasCertificate) return 'switches TLS off, though there is a certificate under tls.';
  return {
    host: options.get('host') || decoded(host)?.replace(/^\[|\]$/g, '') || 'localhost',
    port: port === undefined ? undefined : Number(port),
    database: decoded(database),
    user: options.get('user') || decoded(user),
    password: password || options.get('password') || decoded(secret),
    schema: options.get('currentschema'),
    security: hasCertificate ? 'verify' : security,
    tls,
  };
}
