/**
 * tsyringe tokens, for `createKit({ container })`. The kit takes the parts that are registered under `store` (any
 * number), `homeserver`, `searchIndex`, `state` and `logger`, and registers its services under the others.
 */
export const tokens = {
  store: Symbol('Store'),
  homeserver: Symbol('Homeserver'),
  searchIndex: Symbol('SearchIndex'),
  state: Symbol('StateStore'),
  logger: Symbol('Logger'),
  auth: Symbol('AuthService'),
  directory: Symbol('DirectoryService'),
  identity: Symbol('IdentityService'),
  profile: Symbol('ProfileService'),
} as const;
