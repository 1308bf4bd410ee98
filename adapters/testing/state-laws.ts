import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { InvalidInputError } from '../../lib/contracts/errors.js';
import type { StateStore } from '../../lib/contracts/state-store.js';
import { type Law, law } from './law.js';
import { BASIC_RULES } from './state-rules/basic.js';
import { COMPARE_RULES } from './state-rules/compare.js';
import { LIST_RULES } from './state-rules/list.js';
import type { FullStore, StateRule } from './state-rules/rule.js';

/** The store that {@link stateStoreLaws} are to try. */
export interface StateStoreSubject {
  /** A new store for each law, which closes it. They can share a backend, but leave keys in it that start with `law:`. */
  create(): StateStore | Promise<StateStore>;
  /** The same with a backend that is down. Without it, the laws about outages are left out. */
  createBroken?(): StateStore | Promise<StateStore>;
  /** The optional methods that the store must have; by default, both. */
  readonly methods?: readonly ('listByPrefix' | 'compareAndSet')[];
}

const OPTIONAL_RULES = { listByPrefix: LIST_RULES, compareAndSet: COMPARE_RULES };

/**
 * What the kit relies on in a `StateStore`, as tests for any runner.
 *
 * @example
 * ```ts
 * for (const { name, run } of stateStoreLaws({ create: () => fileState({ path: './test-state' }) })) it(name, run);
 * ```
 */
export function stateStoreLaws(subject: StateStoreSubject): Law[] {
  const { methods = ['listByPrefix', 'compareAndSet'] } = subject;
  if (!methods.every((method) => Object.hasOwn(OPTIONAL_RULES, method)))
    throw new InvalidInputError('"methods" can hold listByPrefix and compareAndSet.');

  async function attempt(rule: StateRule, method: keyof StateStore): Promise<void> {
    const store = await ((rule.inOutage ? subject.createBroken?.() : undefined) ?? subject.create());
    try {
      assert.ok(typeof store[method] === 'function', `the store has no "${method}". Name what it has in "methods".`);
      await rule.test(store as FullStore, `law:${randomUUID()}:`);
    } finally {
      await store.close?.();
    }
  }

  const lawsOf = (rules: readonly StateRule[], method: keyof StateStore): Law[] =>
    rules
      .filter(({ inOutage }) => !inOutage || subject.createBroken !== undefined)
      .map((rule) => law(rule.name, rule.why, () => attempt(rule, method)));
  return [...lawsOf(BASIC_RULES, 'get'), ...methods.flatMap((method) => lawsOf(OPTIONAL_RULES[method], method))];
}
