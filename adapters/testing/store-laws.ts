import assert from 'node:assert/strict';
import { InvalidInputError } from '../../lib/contracts/errors.js';
import type { Store } from '../../lib/contracts/store.js';
import { CAPABILITIES, type Capability } from '../../lib/stores/capabilities.js';
import type { MemoryIdentity } from '../memory/settings.js';
import { cast } from './cast.js';
import { type Law, law } from './law.js';
import { recordingLogger } from './recording-logger.js';
import { rulesOf } from './store-rules/all.js';
import type { Rule } from './store-rules/rule.js';

/** The store that {@link storeLaws} are to try. */
export interface StoreSubject {
  /** A new store for each law, which closes it. No law writes, so they can share one backend. */
  create(): Store | Promise<Store>;
  /** The same with a backend that is down. Without it, the laws about outages are left out. */
  createBroken?(): Store | Promise<Store>;
  /** What the store must have; by default, all five. */
  readonly capabilities?: readonly ('auth' | 'directory' | 'identity' | 'profile' | 'users')[];
  /** People whom the backend holds, with plain passwords; by default the {@link cast}. */
  readonly people?: readonly MemoryIdentity[];
  /** `example.org` by default. */
  readonly domain?: string;
  readonly defaultCountry?: string;
}

/**
 * What the kit relies on in a store, as tests for mocha, vitest, node:test or any other runner.
 *
 * @example
 * ```ts
 * for (const { name, run } of storeLaws({ create: () => memoryStore({ identities: cast }) })) it(name, run);
 * ```
 */
export function storeLaws(subject: StoreSubject): Law[] {
  const { people = cast, domain = 'example.org', defaultCountry } = subject;
  const { capabilities = CAPABILITIES } = subject;
  if (capabilities.length === 0 || !capabilities.every((capability) => CAPABILITIES.includes(capability)))
    throw new InvalidInputError(`"capabilities" must be one or more of ${CAPABILITIES.join(', ')}.`);

  async function attempt<C extends Capability>(capability: C, rule: Rule<C>): Promise<void> {
    const store = await ((rule.inOutage ? subject.createBroken?.() : undefined) ?? subject.create());
    const done = new AbortController();
    const context = { signal: done.signal, logger: recordingLogger(), realm: { domain, defaultCountry } };
    try {
      const part = store[capability];
      assert.ok(part, `the store has no "${capability}". Name what it has in "capabilities".`);
      // As in a kit, a start that fails stops nothing.
      await store.start?.(context).catch(() => undefined);
      await rule.test(part, { people, context });
    } finally {
      done.abort();
      await store.close?.();
    }
  }

  const lawsOf = (capability: Capability): Law[] =>
    rulesOf(capability)
      .filter(({ inOutage }) => !inOutage || subject.createBroken !== undefined)
      .map((rule) => law(`${capability} ${rule.name}`, rule.why, () => attempt(capability, rule)));
  return capabilities.flatMap(lawsOf);
}
