import { ConfigError } from '../../lib/contracts/errors.js';
import type { Logger } from '../../lib/contracts/logger.js';
import type { KitOptions } from '../../lib/options.js';
import { rotateKey, SIGNS_AFTER_MS } from '../oidc/keys.js';
import { withKit } from './with-kit.js';

export async function rotateOidcKey(options: KitOptions, logger: Logger): Promise<void> {
  if (!options.oidc) throw new ConfigError('There is no key to rotate: the config has no section "oidc".');
  await withKit(options, logger, async ({ core }) => {
    await rotateKey(core.state);
    console.log(`A new key is published, and will sign in ${SIGNS_AFTER_MS / 60_000} minutes. No restart is needed.`);
  });
}
