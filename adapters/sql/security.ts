import type { TlsOptions } from '../wire/tls-settings.js';
import { flagIn, type Parameters } from './parameters.js';

/** `prefer` and `require` encrypt without checking who answers. `verify-ca` checks the issuer, and `verify` the name too. */
export type Security = 'none' | 'prefer' | 'require' | 'verify-ca' | 'verify';

const SPELLINGS: Record<Security, readonly string[]> = {
  none: ['disable', 'disabled', 'false', 'no', '0'],
  prefer: ['allow', 'prefer', 'preferred'],
  require: ['require', 'required', 'trust', 'no-verify'],
  'verify-ca': ['verify-ca'],
  verify: ['verify-full', 'verify-identity', 'true', 'yes', '1', ''],
};

export const checksIssuer = (security: Security): boolean => security === 'verify-ca' || security === 'verify';

function modeIn(parameters: Parameters): Security | undefined {
  const mode = parameters.get('sslmode') ?? parameters.get('ssl') ?? parameters.get('usessl');
  if (mode === undefined) return flagIn(parameters, 'requiressl') ? 'require' : 'prefer';
  const spelling = mode.toLowerCase().replace('_', '-');
  return (Object.keys(SPELLINGS) as Security[]).find((security) => SPELLINGS[security].includes(spelling));
}

/** Connector/J's, MariaDB Connector/J's and pgJDBC's way to say so. */
const trustsAnybody = (parameters: Parameters): boolean =>
  flagIn(parameters, 'verifyservercertificate') === false ||
  flagIn(parameters, 'trustservercertificate') === true ||
  parameters.get('sslfactory')?.endsWith('.NonValidatingFactory') === true;

/**
 * What the parameters and the `tls` section ask for together, or `undefined` for an unknown mode. `namesCa` says that the
 * parameters name a CA's file.
 */
export function securityOf(parameters: Parameters, tls: TlsOptions, namesCa: boolean): Security | undefined {
  const mode = modeIn(parameters);
  // As in the JDBC drivers, the older switches take nothing away from an sslmode.
  if (mode === undefined || mode === 'none' || (parameters.has('sslmode') && checksIssuer(mode))) return mode;
  const hasCertificate = (tls.ca ?? tls.cert) !== undefined;
  if (trustsAnybody(parameters)) {
    if (tls.ca !== undefined) return 'verify-ca';
    const isOptional = mode === 'prefer' || (!parameters.has('sslmode') && flagIn(parameters, 'requiressl') === false);
    return isOptional && !hasCertificate ? 'prefer' : 'require';
  }
  if (mode === 'verify-ca') return mode;
  if (mode === 'verify' || hasCertificate)
    return flagIn(parameters, 'disablesslhostnameverification') ? 'verify-ca' : 'verify';
  if (namesCa) return parameters.get('sslrootcert') === 'system' ? 'verify' : 'verify-ca';
  return mode;
}

/** Where the parameters promise more than they give, as words that go on from the key's name. */
export function securityWarnings(parameters: Parameters, security: Security, { ca }: TlsOptions): string[] {
  if (security === 'verify-ca' && ca === undefined)
    return ['checks no name, so any certificate of a public CA passes. Set tls.ca, or use sslmode=verify-full.'];
  if (security !== 'none' && !checksIssuer(security) && flagIn(parameters, 'verifyservercertificate'))
    return ['has verifyServerCertificate=true, which alone checks nothing. Add sslMode=VERIFY_CA, and set tls.ca.'];
  return [];
}
