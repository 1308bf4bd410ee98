import * as t from 'io-ts';
import { UnavailableError } from '../../contracts/errors.js';
import { readJson } from '../../http/body.js';
import { MatrixError } from '../../http/matrix-error.js';
import { type HttpRequest, ok, type Reply } from '../../http/route.js';
import { Deadline } from '../../links/deadline.js';
import { orOutage } from '../../links/link.js';
import { isMailbox } from '../../matrix/mailbox.js';
import { isRoomId } from '../../matrix/room-id.js';
import { parseUserId } from '../../matrix/user-id.js';
import { ShardedTable } from '../../state/sharded-table.js';
import type { Mailer } from '../messages/messenger.js';
import { tidyName } from '../messages/placeholders.js';
import type { Site } from '../site.js';
import { Occasion, Retry } from './invite.js';
import { valuesOf } from './letters.js';
import { isSameRetry, type Letter } from './postman.js';

const Notice = t.intersection([
  t.type({ since: t.number }),
  t.partial({ owed: t.type({ ...Occasion.props, ...Retry.props }) }),
]);
type Notice = t.TypeOf<typeof Notice>;

const Report = t.intersection([
  t.type({ user_id: t.string, sender: t.string, room_id: t.string }),
  t.partial({ room_name: t.unknown, sender_name: t.unknown }),
]);

// Further invites cause no further mail for this long.
const QUIET_MS = 30 * 86_400_000;

const isCurrent = (notice: Notice | undefined): notice is Notice =>
  notice !== undefined && Date.now() - notice.since < QUIET_MS;

/** Tells somebody who has no account yet that an invite is waiting for their first login. */
export class Notices {
  readonly #site: Site;
  readonly #mailer: Mailer;
  readonly #table: ShardedTable<Notice>;

  constructor(site: Site, mailer: Mailer) {
    this.#site = site;
    this.#mailer = mailer;
    this.#table = new ShardedTable(site.core.state, 'notices', Notice);
  }

  /** The module's report. Each of Synapse's workers may make the same one. */
  async take(request: HttpRequest): Promise<Reply> {
    const { core, settings } = this.#site;
    const report = await readJson(request, Report, core.settings.limits.bodyBytes);
    const { user_id: userId, sender, room_id: roomId } = report;
    if (parseUserId(userId)?.domain !== core.realm.domain || !parseUserId(sender) || !isRoomId(roomId))
      throw new MatrixError(400, 'M_INVALID_PARAM', `This needs a room, a sender and a user of ${core.realm.domain}.`);
    await this.#table.sync();
    if (isCurrent(this.#table.copy.get(userId))) return ok({});
    // During an outage it is stored all the same, and the address is looked for when the mail is due.
    if ((await orOutage(this.#addressOf(userId))) === undefined) return ok({});
    if (this.#table.copy.size >= settings.invites.maxPending)
      throw new MatrixError(429, 'M_LIMIT_EXCEEDED', 'Too many people have been told of an invite.');
    this.#mailer.limits.charge({ kind: 'notice', sender, recipient: userId });

    const names = { roomName: tidyName(report.room_name), senderName: tidyName(report.sender_name) };
    const owed = { roomId, sender, ...names, attempts: 0, dueAt: Date.now() };
    await this.#table.update(userId, (old) => (isCurrent(old) ? old : { since: Date.now(), owed }));
    return ok({});
  }

  /** The mails that are owed. It also forgets those who were told long ago. */
  async letters(): Promise<Letter[]> {
    await this.#table.sync();
    const letters: Letter[] = [];
    for (const [userId, notice] of [...this.#table.copy]) {
      const { owed, since } = notice;
      if (!isCurrent(notice)) await this.#table.update(userId, (now) => (isCurrent(now) ? now : undefined));
      else if (owed) {
        const move: Letter['move'] = async (expected, next) => {
          const { before, after } = await this.#table.update(userId, (now) =>
            isSameRetry(now?.owed, expected) ? { since, owed: next && { ...owed, ...next } } : now,
          );
          return before !== after;
        };
        letters.push({ retry: owed, move, send: () => this.#send(userId, owed) });
      }
    }
    return letters;
  }

  async #send(userId: string, occasion: Occasion): Promise<void> {
    const to = await this.#addressOf(userId);
    if (to === undefined) return;
    const values = { ...valuesOf(this.#site, occasion, to), RECIPIENT_ID: userId };
    const outcome = await this.#mailer.send({ kind: 'notice', to, values });
    this.#site.core.logger.info({ userId }, `the mail that tells ${userId} of an invite was ${outcome}`);
  }

  /** From a store's profile, or else from its listing. */
  async #addressOf(userId: string): Promise<string | undefined> {
    const { readProfile, stores, indexReader, settings } = this.#site.core;
    const profile = await readProfile(userId, ['threepids'], {}, stores);
    const indexed = await indexReader?.aboutOne(userId, new Deadline(settings.limits.storeTimeout, {}));
    const rows = indexed instanceof UnavailableError ? [] : (indexed?.rows ?? []);
    const found = [profile, ...rows]
      .flatMap((each) => each?.threepids ?? [])
      .find(({ medium, address }) => medium === 'email' && isMailbox(address));
    if (!found && (profile?.incomplete || indexed instanceof UnavailableError))
      throw new UnavailableError('invites', "somebody's address cannot be read");
    return found?.address;
  }
}
