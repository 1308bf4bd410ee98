import * as t from 'io-ts';
import { UnavailableError } from '../../contracts/errors.js';
import { isForm, readParameters, readQuery } from '../../http/body.js';
import { MatrixError, replyForError } from '../../http/matrix-error.js';
import { type HttpRequest, ok, type Reply, type Route } from '../../http/route.js';
import { orOutage } from '../../links/link.js';
import { MISSING, notServed, V2 } from '../requests.js';
import type { Site } from '../site.js';
import { mediaOf, type Medium } from './media.js';
import { CONFIRM, Pages } from './pages.js';
import type { Validations } from './validations.js';

const RequestToken = t.intersection([
  t.type({ client_secret: t.string, send_attempt: t.union([t.number, t.string]) }),
  t.partial({ email: t.string, country: t.string, phone_number: t.string, next_link: t.union([t.string, t.null]) }),
]);
const Ticket = t.type({ sid: t.string, client_secret: t.string });
const Code = t.type({ ...Ticket.props, token: t.string });
const Form = t.type({ [CONFIRM]: t.union([t.string, t.undefined]) });

const MAX_LINK_LENGTH = 2000;

const invalid = (why: string): MatrixError => new MatrixError(400, 'M_INVALID_PARAM', why);

type Handlers = Record<'requestToken' | 'submitToken' | 'followLink' | 'getValidated', Route['handle']>;

export function validationHandlers(site: Site, validations: Validations): Handlers {
  const { core, callers, settings, publicUrl, clientUrl } = site;
  const { bodyBytes } = core.settings.limits;
  const media = mediaOf(site);
  const pages = new Pages(settings.mail?.name ?? core.realm.domain, settings.validation.pages);
  const origins = [publicUrl, clientUrl, ...settings.validation.nextLinkOrigins].map((url) => new URL(url).origin);

  function mediumNamed(name = ''): Medium {
    const medium = settings.validation.enabled ? media.get(name) : undefined;
    if (!medium) throw notServed('This identity server does not validate addresses of that kind.');
    return medium;
  }

  /** A link to any other site is dropped, or our name would lend itself to it. The person then gets our own last page. */
  function allowed(link: string): string | undefined {
    const url = link.length <= MAX_LINK_LENGTH && URL.canParse(link) ? new URL(link) : undefined;
    return url?.protocol === 'https:' && origins.includes(url.origin) ? url.href : undefined;
  }

  async function requestToken(request: HttpRequest, { medium: name = '' }): Promise<Reply> {
    const medium = mediumNamed(name);
    const userId = await callers.activeOwner(request);
    const given = await readParameters(request, RequestToken, bodyBytes, MISSING);
    const { client_secret: secret } = given;
    if (!/^[\w.=-]{1,255}$/.test(secret)) throw invalid('"client_secret" must be 1 to 255 of 0-9 a-z A-Z . = _ -');
    if (!/^-?\d{1,15}$/.test(String(given.send_attempt))) throw invalid('"send_attempt" must be a whole number.');
    const { address, to, reply } = medium.read(given);
    const code = medium.newCode();

    async function send(sid: string): Promise<void> {
      const query = new URLSearchParams({ sid, client_secret: secret, token: code });
      const link = `${publicUrl}${V2}/validate/${name}/submitToken?${query.toString()}`;
      const values = { REQUESTER_ID: userId, VALIDATION_TOKEN: code, VALIDATION_LINK: link, NEXT_URL: link };
      const outcome = await orOutage(medium.messenger.send({ kind: 'validation', to, values, secret: code }));
      if (outcome instanceof UnavailableError)
        throw new MatrixError(400, medium.errcodes.failed, 'The message could not be sent. Try again later.');
      if (outcome === 'refused') throw new MatrixError(400, medium.errcodes.refused, 'That address takes no messages.');
    }
    const sid = await validations.begin({
      userId,
      threepid: { medium: name, address },
      secret,
      attempt: Number(given.send_attempt),
      nextLink: allowed(given.next_link ?? ''),
      code,
      charge: () => medium.messenger.limits.charge({ kind: 'validation', sender: userId, recipient: address }),
      send,
    });
    return ok({ sid, ...reply });
  }

  async function showPage(request: HttpRequest, confirms: boolean): Promise<Reply> {
    try {
      const { sid, client_secret: secret, token } = readQuery(request, Code, MISSING);
      const validation = await validations.tryCode({ sid, secret }, token, { confirms });
      return validation.validatedAt === undefined ? pages.question(validation) : pages.success(validation);
    } catch (error) {
      const status = replyForError(error, 503)?.status;
      if (status === undefined) throw error;
      return pages.failure(status);
    }
  }

  return {
    requestToken,

    async followLink(request, { medium }) {
      mediumNamed(medium);
      return showPage(request, false);
    },

    async submitToken(request, { medium }) {
      mediumNamed(medium);
      // A browser has no token. A client that sends a form has one.
      if (
        isForm(request) &&
        request.header('authorization') === undefined &&
        !request.query.includes('access_token=')
      ) {
        const isConfirmed = (await readParameters(request, Form, bodyBytes))[CONFIRM] !== undefined;
        if (isConfirmed) return showPage(request, true);
      }
      const userId = await callers.consentingOwner(request);
      const { sid, client_secret: secret, token } = await readParameters(request, Code, bodyBytes, MISSING);
      await validations.tryCode({ sid, secret }, token.trim(), { userId, confirms: true });
      return ok({ success: true });
    },

    async getValidated(request) {
      const userId = await callers.consentingOwner(request);
      const { sid, client_secret: secret } = readQuery(request, Ticket, MISSING);
      const { medium, address, validatedAt } = await validations.proven({ sid, secret }, userId);
      return ok({ medium, address, validated_at: validatedAt });
    },
  };
}
