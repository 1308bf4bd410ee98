import type { Store } from '../contracts/store.js';

/** What a store can have, each with the method that it then needs. */
const METHODS = {
  auth: 'authenticate',
  directory: 'search',
  identity: 'lookup',
  profile: 'getProfile',
  users: 'list',
} as const;

export type Capability = keyof typeof METHODS;
export const CAPABILITIES = Object.keys(METHODS) as readonly Capability[];

export const featuresOf = (store: Store): Capability[] => CAPABILITIES.filter((capability) => store[capability]);

export function isStore(input: unknown): input is Store {
  const store = (input ?? {}) as Record<string, Record<string, unknown> | undefined>;
  const works = (name: Capability): boolean => !store[name] || typeof store[name][METHODS[name]] === 'function';
  return typeof input === 'object' && typeof store.name === 'string' && CAPABILITIES.every(works);
}

const calls = CAPABILITIES.map((name) => `${name}.${METHODS[name]}()`);
export const STORE_SHAPE = `a store: an object with a name, and any of ${calls.join(', ')}`;
