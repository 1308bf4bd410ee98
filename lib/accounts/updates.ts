/**
 * Has accounts follow a change in their store. The store's last value is remembered, so one that the user chose stays until that
 * changes. When none is remembered yet, only what is empty is filled.
 */
import type { AccountProfile } from '../contracts/accounts.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Threepid } from '../contracts/people.js';
import { orOutage } from '../links/link.js';
import { foldCase, threepidKey } from '../matrix/threepid.js';
import { parseUserId } from '../matrix/user-id.js';
import { compact } from '../runtime/compact.js';
import { ownersOf } from '../stores/owners.js';
import type { Details } from './listed-people.js';
import type { Photo } from './photos.js';
import type { Followed, Managed } from './records.js';
import { type Change, type Run, withFields } from './run.js';
import { listedDetails, mayHaveMore, type Wanted, wantedFor } from './wanted.js';

// A kill before they are written only has the next run find these accounts right already.
const RECORDS_PER_WRITE = 200;

const isSame = (a: readonly string[] | undefined, b: readonly string[] | undefined): boolean =>
  a?.length === b?.length && (a?.length === 1 ? a[0] === b?.[0] : (a ?? []).every((each) => b?.includes(each)));

const avatarKeyOf = (avatar: string | Photo | undefined): string | undefined =>
  typeof avatar === 'object' ? avatar.digest : avatar;

/** A quick look, which asks nobody. */
function hasNews(
  { site: { settings } }: Run,
  { displayName = '', avatarUrl, emails }: Details,
  followed: Followed = {},
): boolean {
  for (const field of settings.update) {
    if (field === 'name' && displayName !== followed.name) return true;
    if (field === 'email' && emails && !isSame(emails, followed.emails)) return true;
    if (
      field === 'avatar' &&
      (avatarUrl ? avatarUrl !== followed.avatar : (followed.avatar?.startsWith('mxc:') ?? true))
    )
      return true;
  }
  return false;
}

/** Notes who has got an account. The homeserver's list is read only if it has grown, or if the stores have new people. */
async function matchAccounts(run: Run): Promise<void> {
  const { admin } = run.site;
  const total = await run.call(admin, 'account listing', async (context) => admin.target.accounts.count?.(context));
  if (total !== undefined && total === (await run.summary()).accounts) return;
  const { records } = run;
  const found = [...(await run.accounts())].filter(
    ([userId]) => records.has(userId) && records.get(userId)?.account === undefined,
  );
  await run.write(new Map(found.map(([userId, { id }]) => [userId, withFields({ account: id })])));
  await run.summarise('accounts', total);
}

/** One account, with what it shows now. */
interface Subject {
  readonly userId: string;
  readonly account: string;
  readonly record: Managed;
  readonly now: AccountProfile;
}

function nameFor({ account, record, now }: Subject, name: string | undefined): string | undefined {
  // Synapse names a new account after its localpart.
  const isEmpty = !now.displayName || now.displayName === parseUserId(account)?.localpart;
  const follows = record.followed?.name === undefined ? isEmpty : record.followed.name !== name;
  return name && follows && name !== now.displayName ? name : undefined;
}

async function avatarFor(
  run: Run,
  { userId, record, now }: Subject,
  avatar: Wanted['avatar'],
): Promise<string | undefined> {
  const { admin } = run.site;
  const last = record.followed?.avatar;
  if (avatar === undefined || (last === undefined ? now.avatarUrl : last === avatarKeyOf(avatar))) return undefined;
  if (avatar === '') return now.avatarUrl && [last, record.upload?.url].includes(now.avatarUrl) ? '' : undefined;
  if (typeof avatar === 'string') return avatar === now.avatarUrl ? undefined : avatar;
  if (record.upload?.digest === avatar.digest)
    return record.upload.url === now.avatarUrl ? undefined : record.upload.url;
  const url = await run.change(() => run.call(admin, 'upload', (context) => admin.target.upload(avatar, context)));
  if (url === undefined) return 'mxc://…';
  if (typeof url === 'object') {
    run.warnOnce(`the photo of ${userId} is not used: ${url.refused}`);
    return undefined;
  }
  await run.write(new Map([[userId, withFields({ upload: { digest: avatar.digest, url } })]]));
  return url;
}

const STORE_IS_DOWN = 'waits for a store that is down';

/** Why an account may not get an address now, if that is so. Whoever has an address can reset the password of its account. */
async function obstacleTo(run: Run, { userId }: Subject, threepid: Threepid): Promise<string | undefined> {
  const { admin, core } = run.site;
  const owners = await orOutage(ownersOf(core.stores, [threepid], core.realm, { signal: run.mode.signal }));
  if (owners instanceof UnavailableError) return STORE_IS_DOWN;
  const owner = owners.get(threepidKey(threepid));
  if (owner !== undefined && owner?.toLowerCase() !== userId.toLowerCase())
    return `is not used, since a store gives it to ${owner ?? 'several people'}`;
  // Synapse would take it from its holder without a word.
  const holder = await run.call(admin, 'account', (context) => admin.target.holderOf(threepid, context));
  return holder === undefined ? undefined : `stays with ${holder}, who has it`;
}

/** `followed` lacks any address that is somebody else's, so that it is tried again. */
async function addressesFor(
  run: Run,
  subject: Subject,
  emails: readonly string[],
): Promise<{ threepids: Threepid[] | undefined; followed: string[] | undefined }> {
  const { account, record, now } = subject;
  const [last, own = []] = [record.followed?.emails, now.threepids];
  const held = own.filter(({ medium }) => medium === 'email').map(({ address }) => foldCase(address));
  const isNew = (address: string): boolean =>
    !held.includes(address) && (last ? !last.includes(address) : held.length === 0);
  const [added, taken]: [Threepid[], string[]] = [[], []];
  for (const address of emails.filter(isNew)) {
    const threepid = { medium: 'email', address };
    const obstacle = await obstacleTo(run, subject, threepid);
    if (obstacle === undefined) added.push(threepid);
    else {
      taken.push(address);
      run.warnOnce(`an address that a store gives ${account} ${obstacle}`);
    }
    // The old address must not go before the new one can come.
    if (obstacle === STORE_IS_DOWN) return { threepids: undefined, followed: last };
  }
  const isDropped = ({ medium, address }: Threepid): boolean =>
    medium === 'email' && !!last?.includes(foldCase(address)) && !emails.includes(foldCase(address));
  const threepids =
    added.length > 0 || own.some(isDropped) ? [...own.filter((each) => !isDropped(each)), ...added] : undefined;
  return { threepids, followed: emails.filter((address) => !taken.includes(address)) };
}

const describe = ({ displayName, avatarUrl, threepids }: AccountProfile): string =>
  [
    displayName === undefined ? [] : `its name is now ${JSON.stringify(displayName)}`,
    avatarUrl === undefined ? [] : avatarUrl === '' ? 'its avatar is removed' : "its avatar is now the store's",
    threepids ? "its e-mail addresses follow the store's" : [],
  ]
    .flat()
    .join('; ');

/** Resolves to what to remember, if that is anything new. */
async function update(run: Run, userId: string, record: Managed, followsEmail: boolean): Promise<Followed | undefined> {
  const { admin } = run.site;
  const { account = '', followed = {} } = record;
  const wanted = await wantedFor(run, userId, record);
  const emails = followsEmail ? wanted?.emails : undefined;
  const next = {
    ...followed,
    ...compact({ name: wanted?.name, emails: emails && [...emails], avatar: avatarKeyOf(wanted?.avatar) }),
  };
  const isKnown = (): boolean =>
    next.name === followed.name && next.avatar === followed.avatar && isSame(next.emails, followed.emails);
  if (!wanted || isKnown()) return undefined;

  const now = await run.call(admin, 'account', (context) => admin.target.get(account, context));
  if (!now || now.isLocked) return undefined;
  if (now.isDeactivated || now.protectedAs !== undefined) return next;
  const subject = { userId, account, record, now };
  const addresses = emails && (await addressesFor(run, subject, emails));
  if (addresses) next.emails = addresses.followed;
  const avatarUrl = await avatarFor(run, subject, wanted.avatar);
  const changes = compact({ displayName: nameFor(subject, wanted.name), avatarUrl, threepids: addresses?.threepids });
  if (Object.keys(changes).length > 0) {
    const outcome = await run.change(() =>
      run.call(admin, 'update', (context) => admin.target.setProfile(account, changes, context)),
    );
    // A value that is refused is not tried again, and holds up no other account.
    if (typeof outcome === 'object') run.warnOnce(`${account} was not updated: ${outcome.refused}`);
    else run.note(account, 'update', describe(changes));
  }
  return isKnown() ? undefined : next;
}

export async function updateAccounts(run: Run): Promise<void> {
  const { admin, mas, settings } = run.site;
  await matchAccounts(run);
  const isUnderMas =
    settings.update.includes('email') &&
    (!!mas || (await run.call(admin, 'MAS check', (context) => admin.target.isUnderMas(context))));
  if (isUnderMas)
    run.warnOnce('e-mail addresses do not follow the stores, since Matrix Authentication Service would undo that');

  const detailsFor = (userId: string, { account }: Managed): Details | undefined =>
    account === undefined ? undefined : listedDetails(run, userId);
  const changed = await run.where(isUnderMas ? 'changed under MAS' : 'changed', (userId, record) => {
    const details = detailsFor(userId, record);
    return (
      details !== undefined && hasNews(run, isUnderMas ? { ...details, emails: undefined } : details, record.followed)
    );
  });
  const askable = mayHaveMore(run)
    ? await run.where('followed', (userId, record) => detailsFor(userId, record) !== undefined)
    : [];
  const { records } = run;
  const unwritten = new Map<string, Change>();
  for (const userId of new Set([...changed, ...askable.filter((each) => run.mode.hasTurn(each, false))])) {
    const record = records.get(userId);
    if (!record || run.site.exemptionOf(userId) !== undefined) continue;
    const followed = await update(run, userId, record, !isUnderMas);
    if (followed) unwritten.set(userId, withFields({ followed }));
    if (unwritten.size < RECORDS_PER_WRITE && run.mode.kind !== 'look') continue;
    await run.write(unwritten);
    unwritten.clear();
  }
  await run.write(unwritten);
}
