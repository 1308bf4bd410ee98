import { fault, type Line, ok, warning } from '../../../lib/links/check-line.js';
import type { KitOptions } from '../../../lib/options.js';
import type { SynapseApi } from '../../synapse/api.js';
import { type Answer, ask } from './synapse-answer.js';

const LOCAL = 'local passwords';
const CLOSE = "Set password_config.localdb_enabled: false in Synapse's config";

/** Without the module's word, Synapse tells it only to somebody who is signed in. */
async function mayChangePassword(api: SynapseApi, token: string | undefined): Promise<boolean | undefined> {
  if (token === undefined) return undefined;
  const { capabilities } = await ask(api, '/_matrix/client/v3/capabilities', { authorization: `Bearer ${token}` });
  return capabilities?.['m.change_password'].enabled;
}

/** Whether Synapse takes the stores' passwords, and no others. */
export async function checkPasswords(
  api: SynapseApi,
  { login, settings }: Answer,
  { stores = [], server }: KitOptions,
  adminToken: string | undefined,
): Promise<Line[]> {
  const asksKit = login === true || !!server?.internal?.allowFrom?.length;
  if (!asksKit || !stores.some((store) => store.auth)) return [];
  if (settings?.password_login === false) {
    const mend = "Set password_config.enabled: true in Synapse's config.";
    return [fault('password login', "it is off in Synapse, so no store's password works", mend)];
  }
  const areOn = settings?.local_passwords ?? (await mayChangePassword(api, adminToken));
  if (areOn === false) return [ok(LOCAL, 'are off, so only the stores decide who logs in')];
  const risk = 'whoever sets one in Synapse can still log in after leaving the store';
  return [
    warning(
      LOCAL,
      areOn ? `they are on, so ${risk}` : `Synapse does not tell whether they are on. If so, ${risk}`,
      `${CLOSE}, once somebody from a store is a server admin.`,
    ),
  ];
}
