import type { CallContext } from '../../lib/contracts/call.js';
import { UnavailableError } from '../../lib/contracts/errors.js';
import { describeResult, isElsewhere, SUCCESS } from './results.js';
import type { LdapSettings } from './settings.js';

/** The base DNs. One that this server does not have is passed over, as long as another works. */
export class Bases {
  readonly #settings: LdapSettings;
  readonly #listed = new Set<string>();
  readonly #warnedOf = new Set<string>();

  constructor(settings: LdapSettings) {
    this.#settings = settings;
  }

  /** Gives the judge for one search under every base. It says whether a result holds entries, and throws if the search has failed. */
  judge({ logger }: CallContext, isListing = false): (base: string, result: number) => boolean {
    const { name, bases } = this.#settings;
    const missing = new Set<string>();
    return (base, result) => {
      if (result === SUCCESS) {
        if (isListing) this.#listed.add(base);
        this.#warnedOf.delete(base);
        return true;
      }
      const problem = describeBase(base, result, name);
      // If its people have been listed before, a listing without them would say that they have all left.
      const isFatal = !isElsewhere(result) || (isListing && this.#listed.has(base));
      if (isFatal || missing.add(base).size === bases.length) throw new UnavailableError(name, problem);
      if (!this.#warnedOf.has(base)) logger.warn({ store: name }, `${name}: ${problem} The other bases are used.`);
      this.#warnedOf.add(base);
      return false;
    };
  }
}

export const describeBase = (base: string, result: number, store: string): string =>
  `the search under "${base}" ${describeResult(result, store)}`;
