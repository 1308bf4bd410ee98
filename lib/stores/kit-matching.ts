import type { DirectoryProvider } from '../contracts/store.js';

/**
 * The providers that find people by the kit's own rules. A row of theirs that those rules turn down has no other reason to be shown.
 * Each has a twin that gives guesses even beside a match, for when the match may be hidden.
 */
export const matchingAsTheKit = new WeakMap<DirectoryProvider, { readonly withEveryStage: DirectoryProvider }>();
