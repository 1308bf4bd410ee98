import type { CallContext, Realm } from '../contracts/call.js';
import type { MatrixUser } from '../contracts/people.js';

/** A harmless call of the kit's own, in which no user has any say. */
export interface Probe {
  readonly timeout?: number;
  readonly run: (context: CallContext) => Promise<unknown>;
}

/** Who and what a probe asks about. */
export const PROBE_NAME = 'matrix-identity-kit-probe';
export const PROBE_ADDRESS = { medium: 'email', address: `${PROBE_NAME}@example.invalid` };

export const probeUser = ({ domain }: Realm): MatrixUser => ({
  userId: `@${PROBE_NAME}:${domain}`,
  localpart: PROBE_NAME,
  username: PROBE_NAME,
  domain,
});
