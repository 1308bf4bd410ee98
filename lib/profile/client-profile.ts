import type { Realm } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Person, Profile } from '../contracts/people.js';
import { Deadline } from '../directory/deadline.js';
import type { IndexedSource } from '../directory/indexed-source.js';
import type { Visibility } from '../directory/visibility.js';
import { userFromInput } from '../matrix/user-id.js';
import { orOutage } from '../stores/link.js';
import { mergeProfiles } from '../stores/person.js';
import type { StoreLink } from '../stores/store-links.js';
import { ALL_FIELDS, type ProfileReader } from './service.js';

/** The stores' name and avatar for a local user, as far as the requester may see them. */
export type ClientProfile = (
  userId: string,
  requester: string,
  signal: AbortSignal,
) => Promise<Pick<Profile, 'displayName' | 'avatarUrl'> | undefined>;

interface Parts {
  readonly stores: readonly StoreLink[];
  readonly read: ProfileReader;
  readonly indexed: IndexedSource | undefined;
  readonly visibility: Visibility;
  readonly realm: Realm;
  readonly timeout: number;
}

export function clientProfile({ stores, read, indexed, visibility, realm, timeout }: Parts): ClientProfile {
  const fields = visibility.hidesRows ? ALL_FIELDS : (['displayName', 'avatarUrl'] as const);

  return async (userId, requester, signal) => {
    // An invite to `@Kim` would never reach `@kim`, so only the true ID may look alive.
    if (userFromInput(userId, realm)?.userId !== userId) return undefined;
    const deadline = new Deadline(timeout, { requester, signal });
    const viewer = visibility.viewer(requester, deadline, () => false);
    const [known, ...answers] = await Promise.all([
      indexed?.aboutOne(userId, deadline),
      ...stores.map((link) => orOutage(read(userId, fields, deadline.whole, [link]))),
    ]);
    const mirrored = known instanceof UnavailableError ? undefined : known;
    if (mirrored?.inactive.has(userId)) return undefined;

    // A store's own answer is the fresher. Without one its row in the index stands in: whoever is found can be invited.
    const rows = stores.flatMap(({ name: source }, at): Person | [] => {
      const listed = mirrored?.rows.find((row) => row.source === source);
      const answer = answers[at];
      return !answer || answer instanceof UnavailableError ? (listed ?? []) : { ...listed, ...answer, source };
    });
    deadline.reserveForMerging();
    const visible = await viewer.filter(rows);
    if (visible.length > 0) {
      const { displayName, avatarUrl } = mergeProfiles(visible);
      return { displayName, avatarUrl };
    }
    // Whether or not a hidden row exists, so that the outage does not betray one.
    const outage = [known, ...answers].find((answer) => answer instanceof UnavailableError);
    if (outage) throw outage;
    return undefined;
  };
}
