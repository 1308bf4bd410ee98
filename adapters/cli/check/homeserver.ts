import type { Homeserver } from '../../../lib/contracts/homeserver.js';
import { domainOf } from '../../../lib/matrix/user-id.js';
import type { KitOptions } from '../../../lib/options.js';
import type { Link } from '../../../lib/stores/link.js';
import { PROBE_NAME, probeUser } from '../../../lib/stores/probe.js';
import { homeserverProbe } from '../../../lib/stores/sign-in.js';
import { SynapseApi } from '../../synapse/api.js';
import type { SynapseSettings } from '../../synapse/settings.js';
import { publicUrl } from '../../wire/http-client.js';
import { askModule, judgeModule } from './module.js';
import { attempt, fault, hasFault, type Line, linesOf, ok, warning } from './report.js';
import { ask, isTrouble, undecided } from './synapse-answer.js';

/** Synapse, its name, our admin token, and our module in it. */
export async function checkHomeserver(
  link: Link<Homeserver>,
  settings: SynapseSettings,
  options: KitOptions,
): Promise<Line[]> {
  const { name, target } = link;
  const { domain } = options;
  const lines = linesOf(
    name,
    (await link.call('check', { timeout: Infinity }, async (context) =>
      target.check?.({ ...context, signal: AbortSignal.timeout(settings.timeout) }),
    )) ?? [],
  );
  if (!hasFault(lines))
    lines.push(
      await attempt(name, link.call('token check', {}, homeserverProbe(link).run), () =>
        ok(name, 'checks access tokens'),
      ),
    );
  if (!hasFault(lines)) {
    // Only this shows a reverse proxy that sends searches back to the kit.
    const searching = link.call('search', {}, (context) =>
      target.searchUsers({ term: PROBE_NAME, limit: 1 }, { accessToken: PROBE_NAME }, context),
    );
    lines.push(await attempt(`${name} search`, searching));
  }
  const mend = `Is Synapse at ${publicUrl(settings.url ?? Object.values(settings.hosts)[0] ?? '')}? Check homeserver.url.`;
  if (hasFault(lines)) return lines.map((line) => (line.message.startsWith('no answer') ? { ...line, mend } : line));

  const api = new SynapseApi(settings);

  async function checkName(fromModule: string | undefined): Promise<Line> {
    const { adminToken } = settings;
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

  try {
    const module = await askModule(api, options);
    lines.push(await checkName(module.server_name), ...judgeModule(module, options, settings.indexUsers));
  } finally {
    api.close();
  }

  const { accounts } = target;
  if (accounts)
    lines.push(
      await attempt(
        'admin token',
        link.call('listing', {}, async (context) => accounts.count?.(context)),
        () => ok('admin token', 'may list accounts'),
      ),
    );
  if (options.identity?.v2) {
    const verifying = link.call('OpenID check', {}, (context) =>
      target.verifyOpenId({ token: PROBE_NAME, serverName: domain }, context),
    );
    const line = await attempt('identity service', verifying, () => ok('identity service', 'can verify OpenID tokens'));
    // It is on by default, and may well be unused.
    lines.push(
      line.status === 'fault' ? warning(line.link, line.message, 'If it is not wanted, set matrix.v2: false.') : line,
    );
  }
  return lines;
}
