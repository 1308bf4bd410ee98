import { AccessError, NoTlsError, QueryError } from './session.js';

const DENIED = [1044, 1045, 1049, 1130, 1698, 3159];
const SHUTTING_DOWN = [1040, 1053, 1927, 4031];
const CANNOT_COMPARE = [1267, 1270, 1271, 3854, 3988];

export const KEY_MEND = 'Use TLS, or add serverRSAPublicKeyFile=FILE or allowPublicKeyRetrieval=true';

/** The server cannot bring two texts to one collation. */
export class CollationError extends QueryError {}

function tlsMend(message: string): string {
  if (message.includes('altnames')) return 'Use a host name that the certificate lists, or sslMode=VERIFY_CA.';
  return 'For a private CA, set tls.ca; sslMode=REQUIRED encrypts without checking.';
}

/** The driver's own words name its options, which are not ours. */
function loginProblem(message: string): string {
  if (message.includes('RSA public key'))
    return `without TLS, this account's password must be sent under the server's RSA key. ${KEY_MEND}.`;
  if (message.includes('too large for key size'))
    return "the password is too long to be sent under the server's RSA key. Use TLS, or a shorter password.";
  const plugin = /using (?:unknown plugin )?(\w+)/.exec(message)?.[1];
  return plugin === undefined
    ? `the login failed (${message})`
    : `the account logs in with ${plugin}, which is not supported. Use one with caching_sha2_password or mysql_native_password.`;
}

/** One of the driver's errors, as what it means to a session. */
export function classify(error: Error & { errno?: number; code?: string; sqlState?: string; fatal?: boolean }): Error {
  const { errno = 0, code = '', message } = error;
  if (code === 'HANDSHAKE_NO_SSL_SUPPORT') return new NoTlsError(message);
  if (code === 'HANDSHAKE_SSL_ERROR') return new Error(`TLS could not be set up (${message}). ${tlsMend(message)}`);
  if (/^(?:AUTH_SWITCH_PLUGIN|PUBLIC_KEY_RETRIEVAL|MYSQL_CLEAR_PASSWORD|ERR_OSSL_RSA)/.test(code))
    return new Error(loginProblem(message));
  if (DENIED.includes(errno)) return new AccessError(message);
  if (error.fatal === true || error.sqlState === undefined || SHUTTING_DOWN.includes(errno)) return error;
  return new (CANNOT_COMPARE.includes(errno) ? CollationError : QueryError)(message);
}
