import type { DirectoryProvider } from '../contracts/store.js';

/** Marks a provider that finds people by the kit's own rules. A row of it that those rules turn down has no other reason to be shown. */
export const MATCHES_AS_THE_KIT = Symbol('matches as the kit');

export const matchesAsTheKit = (provider: DirectoryProvider): boolean => MATCHES_AS_THE_KIT in provider;
