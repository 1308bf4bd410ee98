/** Where a request leads, below the issuer's path. */
export interface OidcRoute {
  /** Such as `/login/:id`. It is safe as a label, and in a log. */
  readonly pattern: string;
  /** The issuer's path, without a closing slash. */
  readonly prefix: string;
  /** What follows that, with the query. */
  readonly rest: string;
}

export const DISCOVERY = '/.well-known/openid-configuration';
export const LOGIN = '/login/:id';
export const ASSETS = { logo: '/logo', stylesheet: '/style.css' } as const;

const PATTERNS = [DISCOVERY, '/auth', '/auth/:id', LOGIN, '/token', '/userinfo', '/jwks', ...Object.values(ASSETS)];

export const prefixOf = (issuer: string): string => issuer.replace(/^https?:\/\/[^/]*|\/$/g, '');

/** `undefined` for a request that is not the provider's. The issuer may have no path, so not all below it is. */
export function routeOf(issuer: string, url: string): OidcRoute | undefined {
  const prefix = prefixOf(issuer);
  if (!url.startsWith(prefix)) return undefined;
  const rest = url.slice(prefix.length);
  const pattern = rest.replace(/\?.*/s, '').replace(/^(\/auth|\/login)\/[\w-]{1,100}$/, '$1/:id');
  return PATTERNS.includes(pattern) ? { pattern, prefix, rest } : undefined;
}
