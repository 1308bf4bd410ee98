import { createPrivateKey, createPublicKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { checkTls, type TlsOptions } from '../wire/tls-settings.js';
import type { Parameters } from './parameters.js';

type Part = 'ca' | 'cert' | 'key';

const NAMES: Record<Part, readonly string[]> = {
  ca: ['sslrootcert', 'serverSslCert'],
  cert: ['sslcert'],
  key: ['sslkey'],
};
const JAVA_TRUST_STORES = ['trustStore', 'trustCertificateKeyStoreUrl'];

const given = (parameters: Parameters, names: readonly string[]): string | undefined =>
  names.find((name) => parameters.get(name.toLowerCase()));

export const namesCa = (parameters: Parameters): boolean =>
  given(parameters, [...NAMES.ca, ...JAVA_TRUST_STORES]) !== undefined;

const read = (value: string, directory: string): Buffer =>
  value.includes('-----BEGIN') ? Buffer.from(value) : readFileSync(resolve(directory, value));

/** pgJDBC wants its files as DER. */
function asPem(part: Part, bytes: Buffer, passphrase: string | undefined): string {
  if (bytes.includes('-----BEGIN')) return bytes.toString();
  if (part !== 'key') return new X509Certificate(bytes).toString();
  const key = createPrivateKey({ key: bytes, format: 'der', type: 'pkcs8', passphrase });
  return key.export({ format: 'pem', type: 'pkcs8' }).toString();
}

function whyUnread(error: unknown): string {
  const { syscall, code = '' } = error as NodeJS.ErrnoException;
  return syscall === undefined ? 'it is in an unknown format' : code;
}

/**
 * The `tls` section, filled up with the files that the parameters name, or what is wrong with those. A CA is read only if
 * it is needed.
 */
export function withNamedFiles(
  tls: TlsOptions,
  parameters: Parameters,
  directory: string,
  needsCa: boolean,
): TlsOptions | string {
  const filled = { ...tls, passphrase: tls.passphrase ?? parameters.get('sslpassword') };
  for (const part of ['ca', 'cert', 'key'] as const) {
    const name = given(parameters, NAMES[part]);
    const value = parameters.get(name?.toLowerCase() ?? '') ?? '';
    if (!name || tls[part] !== undefined || (part === 'ca' && (!needsCa || value === 'system'))) continue;
    try {
      filled[part] = asPem(part, read(value, directory), filled.passphrase);
    } catch (error) {
      return `names a file in ${name} that cannot be read (${whyUnread(error)}). Set that as tls.${part}, in PEM form.`;
    }
  }
  const store = given(parameters, JAVA_TRUST_STORES);
  if (store && needsCa && filled.ca === undefined)
    return `names a Java key store in ${store}. Export its CA with keytool -exportcert -rfc. Set that as tls.ca.`;
  const problems: string[] = [];
  // The section is checked where it is read.
  if (filled.ca !== tls.ca || filled.cert !== tls.cert || filled.key !== tls.key)
    checkTls(filled, (part, predicate) => problems.push(`${part || 'it'} ${predicate}`));
  return problems.length > 0 ? `names certificate files that cannot be used: ${problems.join(' ')}` : filled;
}

/** The RSA key with which MySQL takes a password where there is no TLS, or why its file cannot be read. */
export function serverKeyIn(parameters: Parameters, directory: string): { pem?: string; problem?: string } | undefined {
  const file = parameters.get('serverrsapublickeyfile');
  if (!file) return undefined;
  try {
    return { pem: createPublicKey(read(file, directory)).export({ format: 'pem', type: 'spki' }).toString() };
  } catch (error) {
    return { problem: `names a file in serverRSAPublicKeyFile that cannot be read (${whyUnread(error)}).` };
  }
}
