import { baseUrl } from '../../lib/settings/values.js';
/**
 * The client for Synapse, or any homeserver with the standard client API.
 *
 * @module matrix-identity-kit/synapse
 */
import type { Homeserver } from '../../lib/contracts/homeserver.js';
import { dictionary, section } from '../../lib/settings/section.js';
import { decodeOptions, refine } from '../../lib/settings/setting.js';
import { createHomeserver } from './homeserver.js';
import { checkSynapse, synapseFields, type SynapseOptions } from './settings.js';

export type { SynapseOptions };

/**
 * The homeserver that checks access tokens, and whose own search results are merged in.
 *
 * @example
 * ```ts
 * createKit({ domain: 'example.org', homeserver: synapse({ url: 'http://localhost:8008' }), stores });
 * ```
 * @throws ConfigError with everything that is wrong with the options.
 */
export function synapse(options: SynapseOptions): Homeserver {
  const fields = section({
    ...synapseFields(process.cwd()),
    hosts: dictionary(baseUrl),
    federation: dictionary(baseUrl),
  });
  const homeserver = refine(fields, (settings, reject) => {
    checkSynapse(settings, reject);
    return createHomeserver(settings);
  });
  return decodeOptions('synapse', homeserver, options);
}
