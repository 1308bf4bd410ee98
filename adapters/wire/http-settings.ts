import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { dictionary, section, STRAY_KEY } from '../../lib/settings/section.js';
import { optional, refine, withDefault, type Setting } from '../../lib/settings/setting.js';
import { duration, integer, text, textual, word, type Duration } from '../../lib/settings/values.js';

import { DEFAULT_REPLY_BYTES } from './store-settings.js';

/** Each is the path of a PEM file, or the PEM text itself. */
export interface TlsOptions {
  /** The authority to trust, in place of the public ones. */
  readonly ca?: string;
  /** A client certificate. */
  readonly cert?: string;
  /** Its private key. */
  readonly key?: string;
  /** For an encrypted key. */
  readonly passphrase?: string;
}

/** How a server is called. */
export interface HttpOptions {
  /** For one call; 10 s by default. */
  readonly timeout?: Duration;
  /** Bytes in one reply, once unpacked; 16 MiB by default. */
  readonly maxResponseBytes?: number;
  /** Sent with every request, such as `Authorization`. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly tls?: TlsOptions;
}

export interface HttpSettings extends Required<HttpOptions> {
  readonly timeout: number;
}

export function parseHttpUrl(given: string): URL | undefined {
  return /^https?:\/\/[^/]/i.test(given) && URL.canParse(given) ? new URL(given) : undefined;
}

/** An address to which paths are appended. */
export const baseUrl = textual('an http:// or https:// address without a query', (given) => {
  const url = parseHttpUrl(given);
  return url && !/[?#]/.test(given) ? url.href.replace(/\/+$/, '') : undefined;
});

const headers = refine(dictionary(optional(text)), (given, reject) => {
  if (Object.values(given).includes(undefined)) reject('', STRAY_KEY);
  const entries = Object.entries(given).map(([name, value = '']) => {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) reject('', 'holds a key that is no header name. Write "Name: value".');
    else if (!/^[ -~\t]*$/.test(value.trim())) reject(name, 'must be printable ASCII on one line.');
    return [name.toLowerCase(), value.trim()] as const;
  });
  return Object.fromEntries(entries);
});

function pem(directory: string): Setting<string | undefined> {
  return optional(
    refine(word, (given, reject) => {
      if (given.includes('-----BEGIN')) return given;
      try {
        return readFileSync(resolve(directory, given), 'utf8');
      } catch (error) {
        reject(
          '',
          `names a file that cannot be read (${(error as { code: string }).code}). Paths start at ${directory}.`,
        );
        return '';
      }
    }),
  );
}

function succeeds(attempt: () => unknown): boolean {
  try {
    return attempt() !== false;
  } catch {
    return false;
  }
}

export function tlsSetting(directory: string): Setting<TlsOptions> {
  const files = section({ ca: pem(directory), cert: pem(directory), key: pem(directory), passphrase: optional(text) });
  return refine(files, (tls, reject): TlsOptions => {
    const { ca, cert, key, passphrase } = tls;
    if (ca !== undefined && !succeeds(() => new X509Certificate(ca))) reject('ca', 'holds no PEM certificate.');
    if (cert === undefined && key === undefined) return tls;
    if (cert === undefined || key === undefined) reject('', 'needs both cert and key for a client certificate.');
    else if (!succeeds(() => new X509Certificate(cert).checkPrivateKey(createPrivateKey({ key, passphrase })))) {
      reject('key', 'is not the PEM key of cert, or needs another passphrase.');
    }
    return tls;
  });
}

export function httpFields(directory: string): { [K in keyof HttpSettings]: Setting<HttpSettings[K]> } {
  return {
    timeout: withDefault(duration(), 10_000),
    maxResponseBytes: withDefault(integer(1), DEFAULT_REPLY_BYTES),
    headers,
    tls: tlsSetting(directory),
  };
}
