import type { Feature } from './core/feature.js';
import { coreFields, type CoreOptions, type CoreSettings } from './core/settings.js';
import type { FeatureOptions } from './features.js';
import { section } from './settings/section.js';
import { decodeOptions, type Fields } from './settings/setting.js';
import { tokens } from './tokens.js';

/** What `createKit` takes, and `loadConfig` gives. */
export interface KitOptions extends CoreOptions, FeatureOptions {}

/** The codecs for the features' keys. */
export const fieldsOf = (features: readonly Feature[]): Fields =>
  Object.fromEntries(features.flatMap(({ settings }) => Object.entries(settings)));

/** The options, decoded, with the parts that the caller's container adds. An option wins, and its stores come first. */
export function settingsOf(options: KitOptions, features: readonly Feature[]): CoreSettings {
  const kitSettings = section({ ...coreFields, ...(fieldsOf(features) as object) });
  const given = decodeOptions('createKit', kitSettings, options);
  const { container } = given;
  if (!container) return given;
  const registered = (token: symbol): unknown[] =>
    container.isRegistered(token, true) ? container.resolveAll(token) : [];
  return decodeOptions('createKit', kitSettings, {
    ...given,
    stores: [...given.stores, ...registered(tokens.store)],
    homeserver: given.homeserver ?? registered(tokens.homeserver).at(-1),
    index: { ...given.index, engine: given.index.engine ?? registered(tokens.searchIndex).at(-1) },
    state: given.state ?? registered(tokens.state).at(-1),
    logger: given.logger ?? registered(tokens.logger).at(-1),
  });
}
