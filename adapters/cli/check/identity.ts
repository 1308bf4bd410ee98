import type { Homeserver } from '../../../lib/contracts/homeserver.js';
import { attempt, fault, type Line, ok, warning } from '../../../lib/links/check-line.js';
import type { Link } from '../../../lib/links/link.js';
import { PROBE_NAME } from '../../../lib/links/probe.js';
import type { KitOptions } from '../../../lib/options.js';
import { parseHttpUrl } from '../../../lib/settings/values.js';
import type { SynapseApi } from '../../synapse/api.js';
import type { HttpSettings } from '../../wire/http-settings.js';
import { type Announcement, checkDiscovery, discoveryUrl, WELL_KNOWN } from './discovery.js';
import { checkInvites, INVITES } from './invites.js';
import { type Answer, ask } from './synapse-answer.js';

const SERVICE = 'identity service';
const IF_UNWANTED = 'If it is not wanted, set matrix.v2: false.';

interface Parts {
  readonly link: Link<Homeserver>;
  readonly api: SynapseApi;
  /** The module's status. */
  readonly module: Answer;
  readonly settings: HttpSettings;
  readonly options: KitOptions;
  readonly publicUrl: string | undefined;
}

async function announcementOf({ api, module: { settings } }: Parts): Promise<Announcement> {
  if (settings?.has_public_baseurl !== undefined)
    return { identityServer: settings.default_identity_server || undefined, isServed: settings.has_public_baseurl };
  const answer = await ask(api, WELL_KNOWN);
  if (answer.status === 200) return { identityServer: answer['m.identity_server']?.base_url, isServed: true };
  return answer.errcode === 'M_NOT_FOUND' ? { isServed: false } : {};
}

async function checkOpenId({ link, options }: Parts, level: typeof fault): Promise<Line> {
  const verifying = link.call('OpenID check', {}, (context) =>
    link.target.verifyOpenId({ token: PROBE_NAME, serverName: options.domain }, context),
  );
  const line = await attempt(SERVICE, verifying, () => ok(SERVICE, 'can verify OpenID tokens'));
  return line.status === 'fault' ? level(SERVICE, line.message, IF_UNWANTED) : line;
}

async function tryInvites({ api, module, options }: Parts, address: string, level: typeof fault): Promise<Line> {
  if (!module.settings)
    return warning(INVITES, 'not tried', "That takes this version's module in Synapse, with the right secret.");
  if (module.settings.address_lookup === false)
    return level(INVITES, 'Synapse refuses them', 'Take enable_3pid_lookup: false out of its config.');
  return checkInvites(api, address, level, options);
}

/**
 * Whether clients learn of the identity service, can register with it, and can invite through it. It is on by default
 * and may well be unused, so a broken link is a fault only once clients are sent to it.
 */
export async function checkIdentityService(parts: Parts): Promise<Line[]> {
  const { settings, options, publicUrl = '' } = parts;
  const base = parseHttpUrl(publicUrl);
  const announcement = await announcementOf(parts);
  const discovery = await checkDiscovery(base && discoveryUrl(base, options.domain), announcement, settings);
  const announced = discovery.found ?? announcement.identityServer;

  // Clients can also be given the public address by hand, or in their own config.
  const address = announced ?? (base?.protocol === 'https:' ? base.href : undefined);
  const invites = address && (await tryInvites(parts, address, announced === undefined ? warning : fault));
  const isOurs = (invites && invites.status === 'ok') || (base && parseHttpUrl(announced ?? '')?.host === base.host);
  const openId = await checkOpenId(parts, announced !== undefined && isOurs ? fault : warning);
  return [openId, ...discovery.lines, ...(invites ? [invites] : [])];
}
