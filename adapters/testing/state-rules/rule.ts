import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { StateStore } from '../../../lib/contracts/state-store.js';

export type FullStore = StateStore & Required<Pick<StateStore, 'listByPrefix' | 'compareAndSet'>>;

export interface StateRule {
  readonly name: string;
  readonly why: string;
  /** It is tried on a store whose backend is down. */
  readonly inOutage?: boolean;
  /** Every key that it uses starts with `at`. */
  test(store: FullStore, at: string): Promise<void>;
}

export const rules = (all: readonly StateRule[]): readonly StateRule[] => all;

/** Lifetimes that a law waits out, and that none does. */
export const BRIEF_MS = 30;
export const LONG_MS = 600_000;
const PATIENCE_MS = 1500;

/** Texts that a careless store takes for each other, or cannot hold. */
export const AWKWARD = [
  ...['', 'a', 'A', 'a ', 'a\0', 'a\0b', '%', '_', '*', '\\', '\\u0061', "'", '../a', '\u00e9', 'e\u0301', '😀'],
  ...['\ud83d', '\ud83e', '\ufffd', `${'long'.repeat(1000)}1`, `${'long'.repeat(1000)}2`],
];

export const valuesOf = (store: StateStore, at: string, ...keys: string[]): Promise<(string | undefined)[]> =>
  Promise.all(keys.map((key) => store.get(at + key)));

/** Waits until what was given a brief lifetime before this call has expired, by the store's own clock. */
export async function outliveBrief(store: StateStore, at: string): Promise<void> {
  const key = `${at}clock`;
  await store.set(key, 'tick', BRIEF_MS);
  for (let waited = 0; waited < PATIENCE_MS; waited += BRIEF_MS) {
    await sleep(BRIEF_MS + 5);
    if ((await store.get(key)) === undefined) return;
  }
  assert.fail(`a value with a lifetime of ${BRIEF_MS} ms does not expire`);
}
