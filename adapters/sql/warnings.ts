import type { Store } from '../../lib/contracts/store.js';
import { decodeOptions, type Setting } from '../../lib/settings/setting.js';
import { inCode, type Origin } from '../wire/store-settings.js';

/** Builds a store from code. There is no config to carry the warnings about its options, so it gives them itself. */
export function storeWithWarnings(owner: string, setting: (origin: Origin) => Setting<Store>, options: unknown): Store {
  const warnings: string[] = [];
  const origin: Origin = { ...inCode(), warn: ({ message }) => warnings.push(`${owner}: ${message}`) };
  const store = decodeOptions(owner, setting(origin), options);
  if (warnings.length === 0) return store;
  return {
    ...store,
    async start(context) {
      for (const warning of warnings) context.logger.warn({}, warning);
      await store.start?.(context);
    },
    check: async (context) => [
      ...warnings.map((problem) => ({ problem, warning: true })),
      ...((await store.check?.(context)) ?? []),
    ],
  };
}
