import * as t from 'io-ts';
import type { Homeserver } from '../../contracts/homeserver.js';
import type { Threepid } from '../../contracts/people.js';
import { tokenOf } from '../../http/access-token.js';
import { readJson, readParameters } from '../../http/body.js';
import { MatrixError } from '../../http/matrix-error.js';
import { isWithinLimits } from '../../http/rate-limiter.js';
import { type HttpRequest, ok, type Reply } from '../../http/route.js';
import { type Link, orOutage } from '../../links/link.js';
import { canonicalThreepid, threepidKey } from '../../matrix/threepid.js';
import { parseUserId } from '../../matrix/user-id.js';
import { association } from '../association.js';
import { MISSING, notServed } from '../requests.js';
import type { Site } from '../site.js';
import type { Validations } from '../validation/validations.js';
import type { Bindings } from './bindings.js';
import { ServerSignatures } from './server-signature.js';

interface Parts {
  readonly site: Site;
  readonly homeserver: Link<Homeserver>;
  readonly bindings: Bindings;
  readonly validations: Validations;
  readonly onBound: (threepid: Threepid) => Promise<void>;
}

const Bind = t.type({ sid: t.string, client_secret: t.string, mxid: t.string });
const Unbind = t.intersection([
  t.type({ mxid: t.string, threepid: t.type({ medium: t.string, address: t.string }) }),
  t.partial({ sid: t.string, client_secret: t.string }),
]);

const CENTURY_MS = 100 * 365 * 86_400_000;

const forbidden = (why: string): MatrixError => new MatrixError(403, 'M_FORBIDDEN', why);

export function bindingHandlers({
  site,
  homeserver,
  bindings,
  validations,
  onBound,
}: Parts): Record<'bind' | 'unbind', (request: HttpRequest) => Promise<Reply>> {
  const { core, callers, settings, name, keys } = site;
  const { bodyBytes } = core.settings.limits;
  const { host, pathname } = new URL(site.publicUrl);
  const ownNames = [host, host + pathname.replace(/\/$/, ''), name, core.realm.domain];
  const signatures = new ServerSignatures(homeserver, ownNames);

  async function bind(request: HttpRequest): Promise<Reply> {
    const userId = await callers.activeOwner(request);
    const { sid, client_secret: secret, mxid } = await readParameters(request, Bind, bodyBytes, MISSING);
    if (mxid !== userId) throw new MatrixError(403, 'M_UNAUTHORIZED', 'You can bind an address only to yourself.');
    const { medium, address } = await validations.proven({ sid, secret }, userId);
    const threepid = { medium, address };
    await bindings.bind(threepid, userId);
    core.log.of(request.signal).info({ userId, medium }, `${userId} bound an address (${medium})`);
    // The next round of the invites makes up for a failure here.
    await orOutage(onBound(threepid));
    return ok(association(threepid, userId, { span: CENTURY_MS, signer: name, key: await keys.own() }));
  }

  async function requireProof(request: HttpRequest, body: t.TypeOf<typeof Unbind>, threepid: Threepid): Promise<void> {
    const { sid, client_secret: secret, mxid } = body;
    if (sid !== undefined && secret !== undefined) {
      const proven = await validations
        .proven({ sid, secret }, await callers.consentingOwner(request))
        .catch((error: unknown) => {
          throw error instanceof MatrixError ? forbidden(error.message) : error;
        });
      if (threepidKey(proven) !== threepidKey(threepid)) throw forbidden('That validation is of another address.');
      return;
    }
    if (tokenOf(request) !== undefined) throw forbidden('This needs the sid and client_secret of a validation.');
    const verdict = await signatures.judge(request, parseUserId(mxid)?.domain ?? '', body);
    if (verdict === 'false') throw forbidden("This needs a validation, or the signature of the user's homeserver.");
    // Synapse fails a deactivation at a 403, so that is kept for when something is at stake.
    if (verdict === 'true' || (verdict === 'for another' && (await bindings.current())(threepid) !== mxid)) return;
    if (verdict === 'for another') throw forbidden('The request was signed for another identity server.');
    const why = 'the homeserver does not serve its keys. Its listener needs the resource "federation".';
    core.log.of(request.signal).warn({ userId: mxid }, `an address of ${mxid} could not be unbound: ${why}`);
    throw notServed(`The signature cannot be checked, since ${why}`);
  }

  async function unbind(request: HttpRequest): Promise<Reply> {
    if (!settings.validation.unbind) throw notServed('Unbinding is switched off.');
    const body = await readJson(request, Unbind, bodyBytes, MISSING);
    const { mxid: userId } = body;
    if (!parseUserId(userId)) throw new MatrixError(400, 'M_INVALID_PARAM', '"mxid" is no Matrix ID.');
    const threepid = canonicalThreepid(body.threepid) ?? body.threepid;
    await requireProof(request, body, threepid);
    if (await bindings.unbind(threepid, userId)) {
      const { medium, address: to } = threepid;
      core.log.of(request.signal).info({ userId, medium }, `an address of ${userId} was unbound (${medium})`);
      const messenger = settings.validation.unbindNotice ? (medium === 'email' ? site.mailer : site.texter) : undefined;
      // A courtesy, which is neither waited for nor tried again.
      if (messenger && isWithinLimits(() => messenger.limits.charge({ kind: 'unbind', sender: userId, recipient: to })))
        void orOutage(messenger.send({ kind: 'unbind', to, values: { REQUESTER_ID: userId } }));
    }
    return ok({});
  }

  return { bind, unbind };
}
