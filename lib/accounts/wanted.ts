/** What the stores say that an account should show. */
import { UnavailableError } from '../contracts/errors.js';
import { orOutage } from '../links/link.js';
import { parseUserId } from '../matrix/user-id.js';
import { type Details, detailsOf } from './listed-people.js';
import { countingStores } from './listings.js';
import { checkPhoto, type Photo } from './photos.js';
import type { Managed } from './records.js';
import type { Run } from './run.js';

/** A field is absent if nothing is known of it, and empty if the stores have none. */
export interface Wanted {
  readonly name?: string;
  readonly emails?: readonly string[];
  readonly avatar?: string | Photo;
}

/** The first name and the first avatar, and all the addresses. */
function merged(all: readonly Details[]): Details {
  if (all.length === 1 && all[0]) return all[0];
  const emails = all.filter((each) => each.emails).map((each) => each.emails ?? []);
  return {
    displayName: all.find(({ displayName }) => displayName)?.displayName,
    avatarUrl: all.find(({ avatarUrl }) => avatarUrl)?.avatarUrl,
    emails: emails.length === 0 ? undefined : [...new Set(emails.flat())],
  };
}

/** By the listings alone. `undefined` if none has them, or if one that might have more to say has failed. */
export function listedDetails({ evidence }: Run, userId: string): Details | undefined {
  const { finished, snapshots } = evidence;
  if (finished.length < snapshots.size) return undefined;
  if (finished.length === 1) return finished[0]?.people.get(userId);
  const all: Details[] = [];
  for (const { people, ambiguous } of finished) {
    const details = people.get(userId);
    if (details) all.push(details);
    else if (ambiguous.has(userId)) return undefined;
  }
  return all.length === 0 ? undefined : merged(all);
}

/** Whether the stores may say more, when asked, than their listings do. */
export function mayHaveMore({ site: { core, settings } }: Run): boolean {
  const wantsPhotos = settings.update.includes('avatar');
  return countingStores(core).some(
    ({ target: { profile, users } }) => profile && (!users || (wantsPhotos && profile.getPhoto !== undefined)),
  );
}

/** `undefined` for one that cannot be had or used just now, which must not pass for none. */
async function photoOf(run: Run, userId: string): Promise<Photo | '' | undefined> {
  const { core } = run.site;
  const user = parseUserId(userId);
  for (const store of countingStores(core)) {
    const { profile } = store.target;
    if (!user || !profile?.getPhoto) continue;
    const bytes = await orOutage(
      store.call('photo', { signal: run.mode.signal }, async (context) => profile.getPhoto?.(user, context)),
    );
    if (bytes instanceof UnavailableError) return undefined;
    if (!bytes) continue;
    const photo = checkPhoto(bytes);
    if (typeof photo !== 'string') return photo;
    run.warnOnce(`the photo of ${userId} in ${store.name} ${photo}, and is not used`);
    return undefined;
  }
  return '';
}

/** A store that can list is taken at its listing's word, and any other is asked. `undefined` if one of those is down. */
export async function wantedFor(run: Run, userId: string, { followed }: Managed): Promise<Wanted | undefined> {
  const { core, settings } = run.site;
  const all: Details[] = [];
  for (const store of countingStores(core)) {
    const snapshot = run.evidence.snapshots.get(store);
    const asked = snapshot
      ? undefined
      : await orOutage(
          core.readProfile(userId, ['displayName', 'avatarUrl', 'threepids'], { signal: run.mode.signal }, [store]),
        );
    if (asked instanceof UnavailableError) return undefined;
    const details = typeof snapshot === 'object' ? snapshot.people.get(userId) : asked && detailsOf(asked);
    if (details) all.push(details);
  }
  const { displayName = '', avatarUrl, emails } = merged(all);
  const isShared = (address: string): boolean =>
    core.stores.some(({ conflicts }) => conflicts.isShared({ medium: 'email', address }));
  const { update } = settings;
  return {
    name: update.includes('name') ? displayName : undefined,
    // One that has come to be shared stays with whoever has it.
    emails: update.includes('email')
      ? emails?.filter((address) => !isShared(address) || followed?.emails?.includes(address))
      : undefined,
    avatar: update.includes('avatar') ? (avatarUrl ?? (await photoOf(run, userId))) : undefined,
  };
}
