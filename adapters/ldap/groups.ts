import type { CallContext } from '../../lib/contracts/call.js';
import type { Directory } from './directory.js';
import { valuesOf } from './entries.js';

const GROUPS_AT_ONCE = 50;

/**
 * The groups that groups are in, for the length of one call or listing. It reads each group's own `memberOf`, which Active
 * Directory and OpenLDAP both keep, and so needs no search for each person.
 */
export class GroupTree {
  readonly #directory: Directory;
  readonly #attribute: string;
  readonly #context: CallContext;
  readonly #parents = new Map<string, readonly string[]>();

  constructor(directory: Directory, attribute: string, context: CallContext) {
    this.#directory = directory;
    this.#attribute = attribute;
    this.#context = context;
  }

  /** These groups, and all that they are in. Groups may be in each other. */
  async withOuter(groups: readonly string[]): Promise<string[]> {
    const all = new Set(groups);
    for (let level = groups; level.length > 0;) {
      await this.#load(level.filter((dn) => !this.#parents.has(dn)));
      level = [...new Set(level.flatMap((dn) => this.#parents.get(dn) ?? []))].filter((dn) => !all.has(dn));
      for (const dn of level) all.add(dn);
    }
    return [...all];
  }

  async #load(groups: readonly string[]): Promise<void> {
    for (let from = 0; from < groups.length; from += GROUPS_AT_ONCE) {
      const some = groups.slice(from, from + GROUPS_AT_ONCE);
      const entries = await this.#directory.read(some, [this.#attribute], this.#context);
      for (const [at, dn] of some.entries()) {
        const entry = entries[at];
        this.#parents.set(dn, entry ? valuesOf(entry, this.#attribute) : []);
      }
    }
  }
}
