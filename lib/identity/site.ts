import type { Core } from '../core/core.js';
import type { AddressSettings } from './address-settings.js';
import type { Callers } from './callers.js';
import type { Keys } from './keys.js';
import type { Mailer, Texter } from './messages/messenger.js';

/** What invites, validation and binding share. */
export interface Site {
  readonly core: Core;
  readonly settings: AddressSettings;
  /** Under which it signs. */
  readonly name: string;
  /** The base of every link in a message. It never comes from a request. */
  readonly publicUrl: string;
  readonly clientUrl: string;
  readonly keys: Keys;
  readonly callers: Callers;
  readonly mailer: Mailer | undefined;
  readonly texter: Texter | undefined;
  /** The owners of those of the e-mail addresses that have one, by a store's word or else by a binding. */
  ownersOf(emails: readonly string[], signal?: AbortSignal): Promise<ReadonlyMap<string, string>>;
}
