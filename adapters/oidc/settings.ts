import { extname } from 'node:path';
import { list, section } from '../../lib/settings/section.js';
import { optional, refine, type Setting } from '../../lib/settings/setting.js';
import { parseHttpUrl, textual, word } from '../../lib/settings/values.js';
import { hasDriver } from '../wire/driver.js';
import { readNamedFile } from '../wire/named-file.js';

/** A server that sends people here to log in. */
export interface OidcClient {
  readonly id: string;
  readonly secret: string;
  /** Where the browser may be sent back to. They are compared to the letter. */
  readonly redirectUris: readonly string[];
}

/** The options of {@link oidcProvider}, and the keys of the `oidc` section. */
export interface OidcOptions {
  /** The provider's public address. It is served under this path. */
  readonly issuer: string;
  readonly clients: readonly OidcClient[];
  /** On the login page; the domain by default. */
  readonly title?: string;
  /** The path of an SVG, PNG, JPEG or WebP file. */
  readonly logo?: string;
  /** The path of a CSS file, which is added to the page's own. */
  readonly stylesheet?: string;
}

export interface Asset {
  readonly type: string;
  readonly content: Buffer;
}

export interface OidcSettings extends Omit<OidcOptions, 'logo' | 'stylesheet'> {
  readonly logo: Asset | undefined;
  readonly stylesheet: Asset | undefined;
}

const IMAGES = {
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.webp': 'image/webp',
};

const asset = (directory: string, types: Readonly<Record<string, string>>): Setting<Asset | undefined> =>
  optional(
    refine(word, (path, reject) => {
      const type = types[extname(path).toLowerCase()];
      if (type === undefined) {
        reject('', `must name a file that ends in ${Object.keys(types).join(' or ')}.`);
        return undefined;
      }
      const content = readNamedFile(directory, path, reject);
      return content && { type, content };
    }),
  );

// Clients compare the issuer to the letter, so it is not tidied.
const issuer = textual('an https:// address in small letters, without a query', (given) => {
  const url = parseHttpUrl(given);
  return url && [url.origin + url.pathname, url.origin].includes(given) ? given : undefined;
});

const printable = textual('printable ASCII text that is not empty', (given) =>
  /^[ -~]+$/.test(given) ? given : undefined,
);
const redirectUri = textual('an http:// or https:// address without a #', (given) =>
  parseHttpUrl(given) && !/[#\s]/.test(given) ? given : undefined,
);

const client = refine(
  section({ id: printable, secret: printable, redirectUris: list(redirectUri) }),
  (given, reject) => {
    if (given.redirectUris.length === 0) reject('redirectUris', "is missing. Set it to the client's callback address.");
    return given;
  },
);

export function oidcSettings(directory: string): Setting<OidcSettings> {
  const fields = section({
    issuer,
    clients: list(client),
    title: optional(word),
    logo: asset(directory, IMAGES),
    stylesheet: asset(directory, { '.css': 'text/css; charset=utf-8' }),
  });
  return refine(fields, (settings, reject) => {
    const ids = settings.clients.map(({ id }) => id);
    if (ids.length === 0) reject('clients', 'is missing. Add one with id, secret and redirectUris.');
    if (new Set(ids).size < ids.length) reject('clients', 'has two with the same id.');
    hasDriver('oidc-provider', '', reject);
    return settings;
  });
}
