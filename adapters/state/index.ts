/**
 * Where the kit keeps what it must remember, such as tokens, accepted terms, the pepper and the signing key.
 *
 * @module matrix-identity-kit/state
 */
export { fileState } from './file-state.js';
export { keyvState, type KeyvLike } from './keyv-state.js';
export { postgresqlState, type PostgresqlStateOptions } from './postgresql-state.js';
