/**
 * Where the identity service keeps its tokens, accepted terms, pepper and key.
 *
 * @module matrix-identity-kit/state
 */
export { fileState } from './file-state.js';
export { keyvState, type KeyvLike } from './keyv-state.js';
