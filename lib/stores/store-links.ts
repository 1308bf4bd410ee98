import { HOMESERVER, INDEX, STATE } from '../contracts/part-names.js';
import type { Person } from '../contracts/people.js';
import type { Store } from '../contracts/store.js';
import { Link, type LinkEnvironment } from '../links/link.js';
import { Conflicts } from './conflicts.js';

/** Whether the Matrix IDs that come through a link are kept as they are. */
export const isVerbatim = ({ name, target }: Link<unknown>): boolean =>
  name === HOMESERVER || (target as Store).verbatimIds === true;

/** The way to a store, with what its listings have shown. */
export class StoreLink extends Link<Store> {
  readonly conflicts = new Conflicts();
}

/** Links to the stores, in order of precedence, each under a name of its own. */
export function linkStores(stores: readonly Store[], environment: LinkEnvironment): StoreLink[] {
  const taken = new Set([HOMESERVER, INDEX, STATE]);
  return stores.map((store) => {
    let name = store.name;
    for (let count = 2; taken.has(name); count++) name = `${store.name}-${count}`;
    taken.add(name);
    return new StoreLink(name, store, environment, { timeout: store.timeout });
  });
}

/** Order is precedence, and the homeserver comes last. */
export function precedenceOf(stores: readonly Link<Store>[]): (a: Person, b: Person) => number {
  const places = new Map(stores.map(({ name }, place) => [name, place]));
  return (a, b) => (places.get(a.source) ?? stores.length) - (places.get(b.source) ?? stores.length);
}
