import * as t from 'io-ts';
import type { Homeserver } from '../../../lib/contracts/homeserver.js';
import { attempt, fault, hasFault, type Line, linesOf, ok, warning } from '../../../lib/links/check-line.js';
import type { Link } from '../../../lib/links/link.js';
import { PROBE_NAME, probeUser } from '../../../lib/links/probe.js';
import { domainOf } from '../../../lib/matrix/user-id.js';
import type { KitOptions } from '../../../lib/options.js';
import { SynapseApi } from '../../synapse/api.js';
import type { SynapseSettings } from '../../synapse/settings.js';
import { publicUrl } from '../../wire/http-client.js';
import { checkIdentityService } from './identity.js';
import { askModule, judgeModule } from './module.js';
import { checkPasswords } from './passwords.js';
import { ask, isTrouble, undecided } from './synapse-answer.js';

/** Whether a homeserver is there, and turns a stranger away from the two routes that a search needs. */
async function checkClientApi(link: Link<Homeserver>, api: SynapseApi, { timeout }: SynapseSettings): Promise<Line[]> {
  const { name, target } = link;
  const lines = linesOf(
    name,
    (await link.call('check', { timeout: Infinity }, async (context) =>
      target.check?.({ ...context, signal: AbortSignal.timeout(timeout) }),
    )) ?? [],
  );
  if (hasFault(lines)) return lines;

  // Synapse logs a warning for a made-up token. So one is sent only where it tries more: an authentication service.
  const checksTokensItself = (await ask(api, '/_matrix/client/v1/auth_metadata')).status === 404;
  const headers = { authorization: checksTokensItself ? undefined : `Bearer ${PROBE_NAME}` };
  const knock = (operation: string, method: string, path: string, field: string, body?: string): Promise<unknown> =>
    link.call(operation, {}, ({ signal }) => {
      const call = { method, url: `${api.addressFor()}/_matrix/client/v3/${path}`, headers, body, signal };
      return api.ask(call, t.type({ [field]: t.union([t.string, t.UnknownArray]) }));
    });

  const asking = knock('token check', 'GET', 'account/whoami', 'user_id');
  lines.push(await attempt(name, asking, () => ok(name, 'checks access tokens')));
  if (hasFault(lines)) return lines;
  // Only this shows a reverse proxy that sends searches back to the kit.
  const query = JSON.stringify({ search_term: PROBE_NAME, limit: 1 });
  return [
    ...lines,
    await attempt(`${name} search`, knock('search', 'POST', 'user_directory/search', 'results', query)),
  ];
}

async function checkName(
  api: SynapseApi,
  domain: string,
  fromModule: string | undefined,
  adminToken: string | undefined,
): Promise<Line> {
  const admin =
    adminToken &&
    (await ask(api, '/_matrix/client/v3/account/whoami', { authorization: `Bearer ${adminToken}` })).user_id;
  const actual = fromModule ?? (admin ? domainOf(admin) : (await ask(api, '/_matrix/key/v2/server')).server_name);
  if (actual === domain) return ok('server name', domain);
  if (actual !== undefined)
    return fault('server name', `the homeserver's is ${actual}, not ${domain}`, `Set matrix.domain to ${actual}.`);
  // Without the resource "keys" it names itself to nobody. But only for a remote user does it have to ask elsewhere.
  const { status } = await ask(api, `/_matrix/client/v3/profile/${encodeURIComponent(probeUser({ domain }).userId)}`);
  const mend = "Make sure that matrix.domain is Synapse's server_name.";
  if (isTrouble(status)) return undecided('server name', status);
  if (status === 404) return ok('server name', `the homeserver answers for users of ${domain}`);
  return status === 401
    ? warning('server name', 'the homeserver does not tell it', mend)
    : fault('server name', `the homeserver takes ${domain} for another server`, mend);
}

async function checkAdminToken(link: Link<Homeserver>): Promise<Line[]> {
  const { accounts } = link.target;
  if (!accounts) return [];
  const counting = link.call('listing', {}, async (context) => accounts.count?.(context));
  return [await attempt('admin token', counting, () => ok('admin token', 'may list accounts'))];
}

/** Synapse, its name, our module in it, our admin token, and the settings of Synapse's on which the kit depends. */
export async function checkHomeserver(
  link: Link<Homeserver>,
  settings: SynapseSettings,
  options: KitOptions,
  clientsUrl: string | undefined,
): Promise<Line[]> {
  const api = new SynapseApi(settings);
  try {
    const lines = await checkClientApi(link, api, settings);
    const mend = `Is Synapse at ${publicUrl(api.addresses[0] ?? '')}? Check homeserver.url.`;
    if (hasFault(lines)) return lines.map((line) => (line.message.startsWith('no answer') ? { ...line, mend } : line));

    const module = await askModule(api, options);
    return [
      ...lines,
      await checkName(api, options.domain, module.server_name, settings.adminToken),
      ...judgeModule(module, options, settings.indexUsers),
      ...(await checkPasswords(api, module, options, settings.adminToken)),
      ...(await checkAdminToken(link)),
      ...(options.identity?.v2
        ? await checkIdentityService({ link, api, module, settings, options, publicUrl: clientsUrl })
        : []),
    ];
  } finally {
    api.close();
  }
}
