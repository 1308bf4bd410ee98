import { messageOf } from '../../lib/runtime/message.js';

/** One rule of a contract, as a test for any runner: `it(law.name, law.run)`. */
export interface Law {
  readonly name: string;
  /** What goes wrong for users if it is broken. A failure says so too. */
  readonly why: string;
  /** Rejects if the law is broken. */
  readonly run: () => Promise<void>;
}

export const law = (name: string, why: string, test: () => Promise<void>): Law => ({
  name,
  why,
  run: () =>
    test().catch((error: unknown) => {
      throw new Error(`${name}\n${messageOf(error)}\nWhy it matters: ${why}`, { cause: error });
    }),
});
