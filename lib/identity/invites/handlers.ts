import { randomBytes } from 'node:crypto';
import * as t from 'io-ts';
import { readJson, readParameters } from '../../http/body.js';
import { MatrixError } from '../../http/matrix-error.js';
import { type HttpRequest, ok, type Reply } from '../../http/route.js';
import { isRoomId } from '../../matrix/room-id.js';
import { tidyName } from '../messages/placeholders.js';
import { MISSING, notServed, V2 } from '../requests.js';
import { publicKeyOf } from '../signing.js';
import type { Site } from '../site.js';
import { admission, requireRoomAmong } from './admission.js';
import type { Invite } from './invite.js';
import { ephemeralKeyOf } from './links.js';
import type { PendingInvites } from './pending.js';

const Wish = t.type({ medium: t.string, address: t.string, sender: t.string });
const StoreInvite = t.intersection([
  t.type({ ...Wish.props, room_id: t.string }),
  t.partial({ room_name: t.unknown, room_alias: t.unknown, sender_display_name: t.unknown }),
]);

const SHOWN_CHARACTERS = 3;

const redacted = (address: string): string =>
  `${Array.from(address.trim().replace(/@.*/s, '')).slice(0, SHOWN_CHARACTERS).join('')}...`;

/** Where the homeserver reaches this kit. It is told only to the caller, so without a setting it may follow the request. */
function baseFor(request: HttpRequest, { core, publicUrl }: Site): string {
  const { server } = core.settings;
  const host = request.header('x-forwarded-host') ?? request.header('host');
  if (server.publicUrl !== undefined || host === undefined || !/^[\w.:[\]-]+$/.test(host)) return publicUrl;
  // A reverse proxy that does not pass the host on gives our own port, which has no TLS.
  return `${host.endsWith(`:${server.port}`) ? 'http' : 'https'}://${host}`;
}

export function inviteHandlers(
  site: Site,
  pending: PendingInvites,
  onStored: (address: string, invite: Invite) => void,
): Record<'storeInvite' | 'mayInvite', (request: HttpRequest) => Promise<Reply>> {
  const { core, callers, keys, settings, mailer } = site;
  const { bodyBytes } = core.settings.limits;
  const admit = admission(site, pending);

  async function store(request: HttpRequest): Promise<Reply> {
    const sender = await callers.activeOwner(request);
    const given = await readParameters(request, StoreInvite, bodyBytes, MISSING);
    if (given.sender !== sender)
      throw new MatrixError(403, 'M_UNAUTHORIZED', '"sender" must be the owner of the token.');
    if (!isRoomId(given.room_id)) throw new MatrixError(400, 'M_INVALID_PARAM', '"room_id" is no room ID.');
    const { address, to, charge } = await admit({ ...given, signal: request.signal });
    charge();

    const token = randomBytes(24).toString('hex');
    const linkKey = publicKeyOf((await ephemeralKeyOf(keys, token)).seed);
    const invite: Invite = {
      token,
      linkKey,
      status: 'waiting',
      since: Date.now(),
      roomId: given.room_id,
      roomName: tidyName(given.room_name) || tidyName(given.room_alias),
      sender,
      senderName: tidyName(given.sender_display_name),
      mail: to === undefined ? undefined : { to, attempts: 0, dueAt: Date.now() },
    };
    await pending.add({ address, invite }, requireRoomAmong);
    onStored(address, invite);

    const prefix = `${baseFor(request, site)}${V2}/pubkey`;
    return ok({
      token,
      // The whole room can read it.
      display_name: settings.invites.fullDisplayName ? given.address.trim() : redacted(given.address),
      public_keys: [
        { public_key: publicKeyOf((await keys.own()).seed), key_validity_url: `${prefix}/isvalid` },
        { public_key: linkKey, key_validity_url: `${prefix}/ephemeral/isvalid` },
      ],
    });
  }

  return {
    storeInvite: (request) =>
      store(request).catch((error: unknown) => {
        // Without mail, the route is there only for addresses that have an owner.
        throw !mailer && error instanceof MatrixError && error.reply.status !== 429 ? notServed() : error;
      }),

    /** For the Synapse module, which asks just before `store-invite`, since Synapse would turn a refusal of that into a 500. */
    async mayInvite(request) {
      const wish = await readJson(request, Wish, bodyBytes);
      // Synapse does not tell the module which identity server is used. One that is ours has just been asked about the address.
      const isForUs = callers.hasJustCalled(wish.sender);
      if (!mailer && !isForUs) return ok({});
      try {
        if (isForUs) await callers.requireConsent(wish.sender, `${V2}/store-invite`);
        return ok({ owner: (await admit({ ...wish, signal: request.signal })).owner });
      } catch (error) {
        if (!(error instanceof MatrixError)) throw error;
        const isLimit = error.reply.status === 429;
        return ok({ refusal: isLimit ? 'Too many invites have been sent. Try again later.' : error.message });
      }
    },
  };
}
