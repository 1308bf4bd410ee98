import { createPrivateKey, X509Certificate } from 'node:crypto';
import { section } from '../../lib/settings/section.js';
import { optional, refine, type Reject, type Setting } from '../../lib/settings/setting.js';
import { text, word } from '../../lib/settings/values.js';
import { readNamedFile } from './named-file.js';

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

function pem(directory: string): Setting<string | undefined> {
  return optional(
    refine(word, (given, reject) =>
      given.includes('-----BEGIN') ? given : (readNamedFile(directory, given, reject)?.toString() ?? ''),
    ),
  );
}

function succeeds(attempt: () => unknown): boolean {
  try {
    return attempt() !== false;
  } catch {
    return false;
  }
}

export const tlsFields = (directory: string): Record<keyof TlsOptions, Setting<string | undefined>> => ({
  ca: pem(directory),
  cert: pem(directory),
  key: pem(directory),
  passphrase: optional(text),
});

export function checkTls({ ca, cert, key, passphrase }: TlsOptions, reject: Reject): TlsOptions {
  if (ca !== undefined && !succeeds(() => new X509Certificate(ca))) reject('ca', 'holds no PEM certificate.');
  if (cert === undefined || key === undefined) {
    if (cert !== key) reject('', 'needs both cert and key for a client certificate.');
  } else if (!succeeds(() => new X509Certificate(cert).checkPrivateKey(createPrivateKey({ key, passphrase })))) {
    reject('key', 'is not the PEM key of cert, or needs another passphrase.');
  }
  return { ca, cert, key, passphrase };
}

export const tlsSetting = (directory: string): Setting<TlsOptions> => refine(section(tlsFields(directory)), checkTls);
