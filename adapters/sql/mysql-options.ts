import mysql, { type ConnectionOptions } from 'mysql2';
import type { Address } from './address.js';
import { isSocket } from './endpoints.js';
import { checksIssuer } from './security.js';

/**
 * MySQL 8 wants the password itself at an account's first login after a start. It takes that as it is over TLS or a socket, and
 * otherwise under its RSA key. The driver cannot see that a stream of ours is a socket, and its `socketPath` is no way to tell
 * it: that would also apply to sha256_password, which wants the key even there.
 */
function loginOptions(address: Address): ConnectionOptions {
  if (!isSocket(address)) return { serverPublicKey: address.serverKey, allowPublicKeyRetrieval: address.mayFetchKey };
  const plugin = mysql.authPlugins.caching_sha2_password({ overrideIsSecure: true });
  return { allowPublicKeyRetrieval: true, authPlugins: { caching_sha2_password: plugin } };
}

/** What the driver is told, the stream aside. */
export function driverOptions(address: Address): ConnectionOptions & { host: string } {
  const { database, user, password, security, tls } = address;
  return {
    ...{ database, user, password, ...loginOptions(address) },
    host: isSocket(address) ? 'localhost' : address.host,
    charset: 'utf8mb4_general_ci',
    connectTimeout: 0,
    rowsAsArray: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
    dateStrings: true,
    flags: ['-LOCAL_FILES'],
    ssl:
      security === 'none'
        ? undefined
        : { ...tls, rejectUnauthorized: checksIssuer(security), verifyIdentity: security === 'verify' },
  };
}
