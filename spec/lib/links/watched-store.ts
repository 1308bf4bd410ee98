import { kitWith, metricsOf } from '../../support/harness.js';
import { fixedStore, ids } from '../../support/stores.js';

export const PROBE = 'matrix-identity-kit-probe';
export const as = (name) => ({ requester: `@${name}:example.org` });

/** A kit with a sound store, and one that does with each search by name what `hr.answer` says. */
export function withStore(answer) {
  const hr = { answer, asked: [] };
  async function search({ by, term }, context) {
    if (by !== 'name') return { users: [], limited: false };
    hr.asked.push({ term, ...context });
    await hr.answer(term, context);
    return { users: [{ id: 'kim' }], limited: false };
  }
  const kit = kitWith({
    stores: [{ name: 'hr', directory: { search } }, fixedStore('other', [{ id: 'other' }])],
    directory: { timeout: 150 },
    server: { internal: { secret: 's' } },
  });

  return Object.assign(hr, {
    kit,
    finds: async (term, options) => ids(await kit.directory.search({ term }, options)).includes('@kim:example.org'),
    isOpen: async () => /breaker_open\{.* 1/.test(await metricsOf(kit)),
    async outcomes() {
      const counts = (await metricsOf(kit)).matchAll(
        /_count\{store="hr",operation="search by name",outcome="(\w+)"\} (\d+)/g,
      );
      return Object.fromEntries([...counts].map(([, outcome, count]) => [outcome, Number(count)]));
    },
    probes: () => hr.asked.filter(({ term }) => term === PROBE),
  });
}
export const fail = () => Promise.reject(new Error('refused'));
