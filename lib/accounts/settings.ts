import type { AccountLocks } from '../contracts/accounts.js';
import { list, section } from '../settings/section.js';
import { optional, type ValueOf, withDefault } from '../settings/setting.js';
import { type Duration, duration, oneOf, part, textual, word } from '../settings/values.js';

/** Accounts that follow the stores. It needs the homeserver's admin token. */
export interface AccountOptions {
  /** What becomes of the account of somebody whom no store has any more; `ignore` by default. */
  readonly leavers?: 'lock' | 'ignore';
  /** How long they must have been gone; an hour by default. */
  readonly grace?: Duration;
  /** In one run: a number, or a share of the managed accounts, which is at least five. `5%` by default. */
  readonly maxLocks?: number | string;
  /** What follows a change in the store; nothing by default. */
  readonly update?: readonly ('name' | 'email' | 'avatar')[];
  /** Globs of user IDs that are never touched. */
  readonly exempt?: readonly string[];
  /** Locks there in place of the homeserver, such as `masLocks({ url, … })` from `matrix-identity-kit/synapse`. */
  readonly mas?: AccountLocks;
}

const maxLocks = textual('a whole number, or a share such as 5%', (given) =>
  /^(?:\d{1,9}|(?:100|\d{1,2}(?:\.\d+)?) ?%)$/.test(given) ? given : undefined,
);

export const accountFields = {
  leavers: withDefault(oneOf('lock', 'ignore'), 'ignore'),
  grace: withDefault(duration({ zero: true, days: 365 }), 3_600_000),
  maxLocks: withDefault(maxLocks, '5%'),
  update: list(oneOf('name', 'email', 'avatar')),
  exempt: list(word),
};

export const accountSettings = section({
  ...accountFields,
  mas: optional(part<AccountLocks>('what masLocks({ url, clientId, clientSecret }) gives', 'get', 'setLocked')),
});

export type AccountSettings = ValueOf<typeof accountSettings>;

export const isOn = ({ leavers, update }: Pick<AccountSettings, 'leavers' | 'update'>): boolean =>
  leavers === 'lock' || update.length > 0;

const LEAST_SHARE = 5;

export const mostLocks = ({ maxLocks: given }: AccountSettings, managed: number): number =>
  given.endsWith('%') ? Math.max(LEAST_SHARE, Math.floor((managed * parseFloat(given)) / 100)) : Number(given);
