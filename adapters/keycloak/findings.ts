import * as t from 'io-ts';
import type { CallContext } from '../../lib/contracts/call.js';
import type { Finding } from '../../lib/contracts/store.js';
import { reasonOf } from '../../lib/links/finding.js';
import { valuesOf } from './entry.js';
import type { People } from './people.js';
import type { KeycloakSettings } from './settings.js';

const SAMPLE = 200;

/** The API's errors name a wrong realm, secret or role, with the mend. */
export async function keycloakFindings(
  { attribute, trustUnverifiedEmail }: KeycloakSettings,
  people: People,
  context: CallContext,
): Promise<Finding[]> {
  try {
    const entries = await people.entries({}, SAMPLE, context);
    await people.api.get('/groups', { max: '1' }, t.UnknownArray, context);
    if (entries.length === 0)
      return [{ problem: 'the realm has no users', mend: "Check the store's realm.", warning: true }];

    const findings = [attribute.id ?? [], attribute.phone, attribute.keywords]
      .flat()
      .filter((name) => entries.every((entry) => valuesOf(entry, name).length === 0))
      .map((name) => ({
        problem: `none of the first ${entries.length} users shows the attribute "${name}"`,
        mend: "Check its name, and declare it in the realm's user profile: Keycloak hides any other.",
        warning: name !== attribute.id,
      }));
    const unverified = trustUnverifiedEmail
      ? 0
      : entries.filter(({ enabled, email, emailVerified }) => enabled && email && !emailVerified).length;
    if (unverified === 0) return findings;
    const problem = `${unverified} of the first ${entries.length} users have an address that is not verified, and cannot be invited by it`;
    return [
      ...findings,
      {
        problem,
        mend: 'Have Keycloak verify them. If users cannot edit their address, set trustUnverifiedEmail.',
        warning: true,
      },
    ];
  } catch (error) {
    return [{ problem: reasonOf(error) }];
  }
}
