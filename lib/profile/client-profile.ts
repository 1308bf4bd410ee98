import { UnavailableError } from '../contracts/errors.js';
import type { Person, Profile } from '../contracts/people.js';
import type { Core } from '../core/core.js';
import { Deadline } from '../links/deadline.js';
import { orOutage } from '../links/link.js';
import { userFromInput } from '../matrix/user-id.js';
import { mergeProfiles } from '../stores/person.js';
import { ALL_FIELDS } from '../stores/profiles.js';

/** The stores' name and avatar for a local user, as far as the requester may see them. */
export type ClientProfile = (
  userId: string,
  requester: string,
  signal: AbortSignal,
) => Promise<Pick<Profile, 'displayName' | 'avatarUrl'> | undefined>;

export function clientProfile({ stores, readProfile, indexReader, visibility, realm, settings }: Core): ClientProfile {
  const fields = visibility.hidesRows ? ALL_FIELDS : (['displayName', 'avatarUrl'] as const);

  return async (userId, requester, signal) => {
    // An invite to `@Kim` would never reach `@kim`, so only the true ID may look alive.
    if (userFromInput(userId, realm)?.userId !== userId) return undefined;
    const deadline = new Deadline(settings.directory.timeout, { requester, signal });
    const viewer = visibility.viewer(requester, deadline, () => false);
    const [known, ...answers] = await Promise.all([
      indexReader?.aboutOne(userId, deadline),
      ...stores.map((link) => orOutage(readProfile(userId, fields, deadline.forFirstCall, [link]))),
    ]);
    const indexed = known instanceof UnavailableError ? undefined : known;
    if (indexed?.inactive.has(userId)) return undefined;

    // A store's own answer is the fresher. Without one its row in the index stands in: whoever is found can be invited.
    const rows = stores.flatMap(({ name: source }, at): Person | [] => {
      const listed = indexed?.rows.find((row) => row.source === source);
      const answer = answers[at];
      return !answer || answer instanceof UnavailableError ? (listed ?? []) : { ...listed, ...answer, source };
    });
    await viewer.roles;
    // Read before any row is judged, so that it says nothing about the person who is asked for.
    const lacksOwnRoles = viewer.unsure;
    deadline.reserveForMerging();
    const visible = await viewer.filter(rows);
    if (visible.length > 0) {
      const { displayName, avatarUrl } = mergeProfiles(visible);
      return { displayName, avatarUrl };
    }
    // Whether or not a hidden row exists, so that the outage does not betray one.
    const outage = [known, ...answers].find((answer) => answer instanceof UnavailableError);
    if (outage) throw outage;
    if (lacksOwnRoles) throw new UnavailableError('directory.visibility', "the requester's roles could not be read");
    return undefined;
  };
}
