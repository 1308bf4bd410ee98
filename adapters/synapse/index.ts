/**
 * The client for Synapse, or any homeserver with the standard client API.
 *
 * @module matrix-identity-kit/synapse
 */
import type { AccountLocks } from '../../lib/contracts/accounts.js';
import type { Homeserver } from '../../lib/contracts/homeserver.js';
import { dictionary, section } from '../../lib/settings/section.js';
import { decodeOptions, refine } from '../../lib/settings/setting.js';
import { baseUrl } from '../../lib/settings/values.js';
import { createHomeserver } from './homeserver.js';
import { type MasOptions, masSetting } from './mas.js';
import { checkSynapse, synapseFields, type SynapseOptions } from './settings.js';

export type { MasOptions, SynapseOptions };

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

/**
 * Locks leavers through the admin API of Matrix Authentication Service. It has been tried only against a fake of that.
 *
 * @example
 * ```ts
 * const mas = masLocks({ url: 'http://127.0.0.1:8080', clientId, clientSecret });
 * createKit({ domain: 'example.org', homeserver, stores, state, accounts: { leavers: 'lock', mas } });
 * ```
 */
export const masLocks = (options: MasOptions): AccountLocks => decodeOptions('masLocks', masSetting('.'), options);
