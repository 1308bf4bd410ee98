/** What one of Keycloak's users is to the kit. Listing, search, lookup and profiles all go by this. */
import * as t from 'io-ts';
import type { CallContext } from '../../lib/contracts/call.js';
import type { StoreUser } from '../../lib/contracts/people.js';
import { toLocalpart } from '../../lib/matrix/user-id.js';
import { NO_USABLE_ID, type Reason } from '../../lib/stores/left-out.js';
import { maybe } from '../wire/lenient.js';
import { NO_REALM } from '../wire/tally.js';
import type { KeycloakSettings } from './settings.js';

export const Entry = t.type({
  id: t.string,
  username: t.string,
  enabled: t.boolean,
  firstName: maybe(t.string),
  lastName: maybe(t.string),
  email: maybe(t.string),
  emailVerified: maybe(t.boolean),
  serviceAccountClientId: maybe(t.string),
  attributes: maybe(t.UnknownRecord),
});
export type Entry = t.TypeOf<typeof Entry>;

const DISABLED: Reason = { why: 'disabled' };
const SERVICE_ACCOUNT: Reason = { why: 'a service account' };

export const valuesOf = ({ attributes }: Entry, name: string): string[] =>
  [attributes && Object.hasOwn(attributes, name) ? attributes[name] : []]
    .flat()
    .flatMap((value) => (typeof value === 'string' && value.trim() ? value.trim() : []));

/** As Synapse makes it of `preferred_username`. The kit's own mapping differs from that only in how a name may begin. */
function idFor(name: string, { realm = NO_REALM }: CallContext): string {
  return /^[_@]/.test(name) ? `@${toLocalpart(name).replace(/^_/, '=5f')}:${realm.domain}` : name;
}

/** The person, without their roles, or why the entry is nobody. */
export function personIn(
  entry: Entry,
  { attribute, trustUnverifiedEmail }: KeycloakSettings,
  context: CallContext,
): StoreUser | Reason {
  const { username, email, firstName, lastName } = entry;
  if (!entry.enabled) return DISABLED;
  if (entry.serviceAccountClientId !== undefined || username.startsWith('service-account-')) return SERVICE_ACCOUNT;
  const [name] = attribute.id === undefined ? [username] : valuesOf(entry, attribute.id);
  if (name === undefined) return { ...NO_USABLE_ID, mend: `Give each the attribute "${attribute.id ?? ''}".` };
  return {
    id: idFor(name, context),
    displayName: `${firstName ?? ''} ${lastName ?? ''}`.trim() || undefined,
    threepids: [
      ...(email && (entry.emailVerified || trustUnverifiedEmail) ? [{ medium: 'email', address: email }] : []),
      ...attribute.phone.flatMap((each) => valuesOf(entry, each)).map((address) => ({ medium: 'msisdn', address })),
    ],
    keywords: attribute.keywords.flatMap((each) => valuesOf(entry, each)),
  };
}
