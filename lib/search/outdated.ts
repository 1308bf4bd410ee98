import type { SearchIndex } from '../contracts/search-index.js';

/**
 * True on an index whose `listings` last found an older format, which the next write brings up to date. The kit then lists without
 * delay. A symbol, since this is between the kit and its own engine, and no part of the contract.
 */
export const IS_OUTDATED = Symbol('is outdated');

export const isOutdated = (index: SearchIndex & { readonly [IS_OUTDATED]?: boolean }): boolean =>
  index[IS_OUTDATED] === true;
