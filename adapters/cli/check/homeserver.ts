import { createHmac } from 'node:crypto';
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { Homeserver } from '../../../lib/contracts/homeserver.js';
import { domainOf } from '../../../lib/matrix/user-id.js';
import type { KitOptions } from '../../../lib/options.js';
import { PROBE_NAME, probeUser } from '../../../lib/stores/probe.js';
import type { Link } from '../../../lib/stores/link.js';
import { homeserverProbe } from '../../../lib/stores/sign-in.js';
import { SynapseApi } from '../../synapse/api.js';
import type { SynapseSettings } from '../../synapse/settings.js';
import { publicUrl } from '../../wire/http-client.js';
import { decodeJson } from '../../wire/json.js';
import { maybe } from '../../wire/lenient.js';
import { fault, hasFault, linesOf, ok, warning, type Line } from './report.js';
import { attempt } from './stores.js';

const Answer = t.type({
  server_name: maybe(t.string),
  user_id: maybe(t.string),
  errcode: maybe(t.string),
  login: maybe(t.boolean),
  outage: maybe(t.string),
});
type Answer = Partial<t.TypeOf<typeof Answer>> & { readonly status: number };

const MODULE = 'Synapse module';

/** Such an answer says nothing about the set-up. 0 is for none. */
const isTrouble = (status: number): boolean => status === 0 || status === 429 || status === 500 || status === 503;
const undecided = (link: string, status: number): Line =>
  fault(
    link,
    `it cannot be told, since the homeserver ${status === 0 ? 'gave no answer' : `answered ${status}`}`,
    'Look in its log, and try again.',
  );

function judgeModule(
  { status, errcode, login, outage }: Answer,
  { stores = [], server }: KitOptions,
  indexUsers: boolean,
): Line[] {
  const logins = stores.filter((store) => store.auth).map(({ name }) => name);
  const { secret, allowFrom = [] } = server?.internal ?? {};
  if (isTrouble(status)) return [undecided(MODULE, status)];
  if (status === 403 && errcode === 'M_FORBIDDEN') {
    const what =
      secret === undefined ? 'server.internal.secret is not set' : 'its secret is not server.internal.secret';
    return [fault(MODULE, `it is loaded, but ${what}`, 'Give both the same secret, and restart them.')];
  }
  if (status === 200 && login !== undefined) {
    if (outage !== undefined)
      return [fault(MODULE, `it has the right secret, but ${outage}`, 'Start "serve", or correct the module\'s url.')];
    if (!login && logins.length > 0) return [warning(MODULE, "it has login: false, so no store's password works")];
    return [ok(MODULE, 'is loaded, has the right secret, and reaches the kit')];
  }
  const load = `Add matrix_identity_kit.Bridge to Synapse's modules${secret === undefined ? ', and set server.internal.secret' : ''}.`;
  if (logins.length === 0)
    return indexUsers
      ? [warning(MODULE, 'it is not loaded, so search sees changed accounts only at the next listing', load)]
      : [];
  if (allowFrom.length > 0)
    return [warning(MODULE, 'it is not loaded. Logins work only if the old REST password provider is', load)];
  return [
    fault(
      MODULE,
      `it is not loaded, so nobody can log in with a password from ${logins.join(' or ')}`,
      `${load} If that is not wanted, switch the store's login off.`,
    ),
  ];
}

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
  async function get(path: string, headers?: Record<string, string>): Promise<Answer> {
    const call = { method: 'GET', url: api.addressFor() + path, headers, signal: new AbortController().signal };
    const { status, body } = await api.send(call).catch(() => ({ status: 0, body: Buffer.alloc(0) }));
    return { ...E.getOrElseW(() => ({}))(decodeJson(Answer, body)), status };
  }

  async function checkName(fromModule: string | undefined): Promise<Line> {
    const { adminToken } = settings;
    const admin =
      adminToken && (await get('/_matrix/client/v3/account/whoami', { authorization: `Bearer ${adminToken}` })).user_id;
    const actual = fromModule ?? (admin ? domainOf(admin) : (await get('/_matrix/key/v2/server')).server_name);
    if (actual === domain) return ok('server name', domain);
    if (actual !== undefined)
      return fault('server name', `the homeserver's is ${actual}, not ${domain}`, `Set matrix.domain to ${actual}.`);
    // Without the resource "keys" it names itself to nobody. But only for a remote user does it have to ask elsewhere.
    const { status } = await get(`/_matrix/client/v3/profile/${encodeURIComponent(probeUser({ domain }).userId)}`);
    const mend = "Make sure that matrix.domain is Synapse's server_name.";
    if (isTrouble(status)) return undecided('server name', status);
    if (status === 404) return ok('server name', `the homeserver answers for users of ${domain}`);
    return status === 401
      ? warning('server name', 'the homeserver does not tell it', mend)
      : fault('server name', `the homeserver takes ${domain} for another server`, mend);
  }

  try {
    // Not the secret itself, since homeserver.url may be wrong.
    const proof = createHmac('sha256', options.server?.internal?.secret ?? '')
      .update('check')
      .digest('hex');
    const module = await get('/_synapse/client/matrix_identity_kit/status', { 'x-kit-proof': proof });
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
