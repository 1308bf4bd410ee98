import type { CallContext } from '../contracts/call.js';
import type { Logger } from '../contracts/logger.js';

/** Why an entry of a backend is in no feature. */
export interface Reason {
  /** Words that go on from "skipped 3 entries:". */
  readonly why: string;
  /** Without one, such entries are meant to be left out, and are only counted. */
  readonly mend?: string;
  /** Only some addresses are left out, and not their owners. */
  readonly ofAddresses?: boolean;
}

export interface Count extends Reason {
  entries: number;
  /** The name of one of them. */
  readonly example: string | undefined;
}

export const NO_USABLE_ID: Reason = {
  why: 'no usable user ID',
  mend: 'Give each a user name or a whole Matrix ID.',
};

export const NO_VALID_ADDRESS: Reason = {
  why: 'no valid e-mail address, or no whole phone number',
  mend: 'For national numbers, set matrix.defaultCountry. A number with an extension is not used.',
  ofAddresses: true,
};

export const AMBIGUOUS: Reason = {
  why: 'several people have the same user ID',
  mend: 'Give each an ID of their own. Until then none of them is found, invited or logged in.',
};

export function describeCount({ entries, why, example, ofAddresses }: Count): string {
  const [one, many] = ofAddresses ? ['address', 'addresses'] : ['entry', 'entries'];
  const sample = example === undefined ? '' : `, such as ${ofAddresses ? 'one of ' : ''}${example}`;
  return `skipped ${entries} ${entries === 1 ? one : many}${sample}: ${why}`;
}

/** The entries that one listing leaves out, by reason. The store and the kit both add to it. */
export class LeftOut {
  /** The user IDs that several people have. */
  readonly ambiguous = new Set<string>();
  readonly #counts = new Map<string, Count>();

  get counts(): readonly Readonly<Count>[] {
    return [...this.#counts.values()];
  }

  add(reason: Reason, example?: string, entries = 1): void {
    const count = this.#counts.get(reason.why);
    if (count) count.entries += entries;
    else if (entries > 0) this.#counts.set(reason.why, { ...reason, example, entries });
  }

  /** By default for a further entry that has this ID. The first goes too, though it may have been listed already. */
  addAmbiguous(userId: string, entries = this.ambiguous.has(userId) ? 1 : 2): void {
    this.add(AMBIGUOUS, userId, entries);
    this.ambiguous.add(userId);
  }

  log(store: string, logger: Logger): void {
    for (const count of this.counts) {
      const fields = { store, skipped: count.entries };
      if (count.mend === undefined) logger.debug(fields, `${store}: ${describeCount(count)}`);
      else logger.warn(fields, `${store}: ${describeCount(count)}. ${count.mend}`);
    }
  }
}

// A symbol, since this is between the kit and its own stores, and no part of the contract.
const LEFT_OUT = Symbol('left out');

/** The context for a listing. Whoever gives `leftOut` logs it. */
export const countingIn = (leftOut: LeftOut, context: CallContext): CallContext =>
  Object.assign({ [LEFT_OUT]: leftOut }, context);

export const leftOutOf = (context: CallContext): LeftOut | undefined => (context as { [LEFT_OUT]?: LeftOut })[LEFT_OUT];
