/** What the kit remembers about the people whom a store has listed. */
import * as t from 'io-ts';

/** The stores' values as the account last followed them. An avatar is an `mxc://` address, a photo's digest, or empty. */
const Followed = t.partial({ name: t.string, emails: t.array(t.string), avatar: t.string });
export type Followed = t.TypeOf<typeof Followed>;

export const Managed = t.intersection([
  t.type({
    /** Every store that has ever listed them, by `markOf`. */
    stores: t.array(t.string),
  }),
  t.partial({
    /** Their account's ID, once `update` has seen one. An old one may have capitals. */
    account: t.string,
    /** Since when no store has had them. */
    goneSince: t.number,
    /** The account that we have locked, or were about to. It is written first, so that a kill leaves no lock that we do not know. */
    locked: t.string,
    followed: Followed,
    /** The last photo that was uploaded for them. */
    upload: t.type({ digest: t.string, url: t.string }),
  }),
]);
export type Managed = t.TypeOf<typeof Managed>;

export const RECORDS = 'accounts';

export const SUMMARY = 'accountsummary';
export const Summary = t.partial({
  /** How many accounts the homeserver had when they were last matched with the records. It never deletes one. */
  accounts: t.number,
  /** By store: how many entries could not be read when nobody was last in doubt. */
  unreadable: t.record(t.string, t.number),
  /** Why the last run locked nobody, and how many that concerns. */
  heldBack: t.type({ count: t.number, why: t.string }),
});
export type Summary = t.TypeOf<typeof Summary>;
