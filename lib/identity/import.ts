/** Takes over what another identity server has stored. Whatever is there already is left alone, so it can be run again. */
import type { Core } from '../core/core.js';
import { canonicalThreepid } from '../matrix/threepid.js';
import type { ValuesOf } from '../settings/setting.js';
import type { Occasion } from './invites/invite.js';
import { PendingInvites } from './invites/pending.js';
import { Keys } from './keys.js';
import { tidyName } from './messages/placeholders.js';
import type { sections } from './settings.js';
import { publicKeyOf, type SigningKey } from './signing.js';
import { Terms } from './terms.js';
import { Tokens } from './tokens.js';

export interface OldInvite extends Occasion {
  readonly token: string;
  readonly medium: string;
  readonly address: string;
  /** The long-term key that its room holds; by default the first. */
  readonly publicKey: string | undefined;
}

export interface OldState {
  /** The one in use comes first. */
  readonly keys: readonly SigningKey[];
  readonly invites: readonly OldInvite[];
  readonly terms: readonly { readonly userId: string; readonly url: string }[];
  readonly tokens: readonly { readonly userId: string; readonly token: string }[];
}

/** `skipped` counts by the reason. */
export interface ImportCounts {
  imported: number;
  known: number;
  readonly skipped: Record<string, number>;
}

/** `take` resolves to whether the item is new, or to why it is skipped. */
async function tally<T>(items: readonly T[], take: (item: T) => Promise<boolean | string>): Promise<ImportCounts> {
  const counts: ImportCounts = { imported: 0, known: 0, skipped: {} };
  for (const item of items) {
    const outcome = await take(item);
    if (typeof outcome === 'string') counts.skipped[outcome] = (counts.skipped[outcome] ?? 0) + 1;
    else counts[outcome ? 'imported' : 'known']++;
  }
  return counts;
}

export async function importState(
  { state }: Core,
  settings: ValuesOf<typeof sections>,
  old: OldState,
): Promise<Record<keyof OldState, ImportCounts>> {
  const keys = new Keys(state);
  const pending = new PendingInvites(state, settings.identity.invites.lifetime);
  const terms = new Terms(state, settings.policy);
  const tokens = new Tokens(state, settings.identity.tokenLifetime, async () => true);
  const publicKeys = old.keys.map(({ seed }) => publicKeyOf(seed));

  async function takeInvite(invite: OldInvite): Promise<boolean | string> {
    const { token, roomId, sender, publicKey: importedKey = publicKeys[0] ?? '' } = invite;
    const threepid = canonicalThreepid(invite);
    if (threepid?.medium !== 'email') return 'not for an e-mail address';
    if (!publicKeys.includes(importedKey)) return 'its key is missing or no longer valid';
    const names = { roomName: tidyName(invite.roomName), senderName: tidyName(invite.senderName) };
    // Its lifetime begins anew, so that none expires because of the move.
    const stored = { token, roomId, sender, ...names, importedKey, status: 'waiting', since: Date.now() } as const;
    return pending.add({ address: threepid.address, invite: stored });
  }

  return {
    keys: await tally(old.keys, (key) => keys.add(key)),
    invites: await tally(old.invites, takeInvite),
    terms: await tally(
      old.terms,
      async ({ userId, url }) => (await terms.adopt(userId, url)) ?? 'no policy has its URL',
    ),
    tokens: await tally(old.tokens, ({ userId, token }) => tokens.adopt(token, userId)),
  };
}
