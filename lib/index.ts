/**
 * The kit, and the contracts that stores implement.
 *
 * @module matrix-identity-kit
 */
export { createKit, type Kit } from './kit.js';
export { tokens } from './tokens.js';
export {
  ConfigError,
  InvalidInputError,
  KitError,
  TokenRefusedError,
  UnavailableError,
  type Refusal,
} from './contracts/errors.js';

export type { CallContext, CallOptions, Realm } from './contracts/call.js';
export type {
  AccountAdmin,
  AccountLocks,
  AccountProfile,
  AccountSource,
  AccountStatus,
  HomeserverAccount,
} from './contracts/accounts.js';
export type { Caller, Federation, Homeserver, ProfileRequest, RedeemedInvite } from './contracts/homeserver.js';
export type { Logger, LogMethod } from './contracts/logger.js';
export type { Mail, MailContent, Sender, TextMessage } from './contracts/messages.js';
export type { Account, Mapping, MatrixUser, Person, Profile, StoreUser, Threepid } from './contracts/people.js';
export type {
  AuthProvider,
  DirectoryProvider,
  Finding,
  IdentityStore,
  ProfileProvider,
  Store,
  UserSource,
} from './contracts/store.js';

export type {
  IndexDocument,
  IndexEntry,
  IndexPage,
  IndexQuery,
  IndexRecord,
  Listing,
  ListingChanges,
  SearchIndex,
} from './contracts/search-index.js';
export type { Condition, Field, Keys, KeyTest } from './contracts/search-terms.js';

export type { IndexService, ListingReport } from './search/service.js';
export type { AccountAction, AccountService, AccountSyncOptions, AccountSyncReport } from './accounts/service.js';
export type { AuthenticatedUser, AuthService, Credentials } from './auth/service.js';
export type { DirectoryRow, DirectoryService } from './directory/service.js';
export type { IdentityService } from './identity/service.js';
export type { InviteService, PendingInvite } from './identity/invite-service.js';
export type { ProfileService } from './profile/service.js';
export type { UserProfile } from './stores/profiles.js';
export type { OidcProvider } from './oidc/feature.js';
export type { FetchHandler } from './http/fetch-handler.js';
export type { Middleware } from './http/node-middleware.js';

export type { KitOptions } from './options.js';
export type { AccountOptions } from './accounts/settings.js';
export type { AuthOptions } from './core/auth-settings.js';
export type { DirectoryOptions } from './core/directory-settings.js';
export type { StateStore } from './contracts/state-store.js';
export type { HashingOptions, IdentityOptions, PolicyOptions } from './identity/settings.js';
export type {
  InviteOptions,
  MailOptions,
  MessageLimitOptions,
  RegistrationOptions,
  SmsOptions,
  ValidationOptions,
} from './identity/address-settings.js';
export type { IndexOptions } from './search/settings.js';
export type { InternalOptions } from './http/internal-guard.js';
export type { RateLimitOptions } from './http/rate-limiter.js';
export type { LimitOptions } from './settings/limits.js';
export type { Duration } from './settings/values.js';
