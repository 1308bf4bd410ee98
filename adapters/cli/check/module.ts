import { createHmac } from 'node:crypto';
import { fault, type Line, ok, warning } from '../../../lib/links/check-line.js';
import type { KitOptions } from '../../../lib/options.js';
import type { SynapseApi } from '../../synapse/api.js';
import { type Answer, ask, isTrouble, undecided } from './synapse-answer.js';

const MODULE = 'Synapse module';

const ROUTES = '/_synapse/client/matrix_identity_kit';
// The module gives up on an identity server after 10 s.
const CALL_TIMEOUT_MS = 20_000;

// Not the secret itself, since homeserver.url may be wrong.
const proofOf = (message: string, { server }: KitOptions): Record<string, string> => ({
  'x-kit-proof': createHmac('sha256', server?.internal?.secret ?? '')
    .update(message)
    .digest('hex'),
});

export const askModule = (api: SynapseApi, options: KitOptions): Promise<Answer> =>
  ask(api, `${ROUTES}/status`, proofOf('check', options));

/** Has Synapse call an identity server. The proof is good for that address alone. */
export function haveModuleCall(api: SynapseApi, idServer: string, options: KitOptions): Promise<Answer> {
  const path = `${ROUTES}/identity_server?id_server=${encodeURIComponent(idServer)}`;
  return ask(api, path, proofOf(`identity_server ${idServer}`, options), CALL_TIMEOUT_MS);
}

export function judgeModule(
  { status, errcode, login, outage, settings }: Answer,
  { stores = [], server, oidc }: KitOptions,
  indexUsers: boolean,
): Line[] {
  // With the provider on, passwords need no module.
  const logins = stores.filter((store) => store.auth && !oidc).map(({ name }) => name);
  const { secret, allowFrom = [] } = server?.internal ?? {};
  if (isTrouble(status) || status >= 500) return [undecided(MODULE, status)];
  if (status === 403 && errcode === 'M_FORBIDDEN') {
    const what =
      secret === undefined ? 'server.internal.secret is not set' : 'its secret is not server.internal.secret';
    return [fault(MODULE, `it is loaded, but ${what}`, 'Give both the same secret, and restart them.')];
  }
  if (status === 200 && login !== undefined) {
    if (outage !== undefined)
      return [fault(MODULE, `it has the right secret, but ${outage}`, 'Start "serve", or correct the module\'s url.')];
    if (!login && logins.length > 0)
      return [warning(MODULE, "it has login: false, so no store's password works", 'Take that out of its config.')];
    if (!settings)
      return [
        warning(
          MODULE,
          "it reaches the kit, but is older than the kit, and cannot tell of Synapse's settings",
          "Install this version's module, and restart Synapse.",
        ),
      ];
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
