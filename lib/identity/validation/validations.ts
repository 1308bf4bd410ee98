import { createHmac, timingSafeEqual } from 'node:crypto';
import * as t from 'io-ts';
import type { Threepid } from '../../contracts/people.js';
import { MatrixError } from '../../http/matrix-error.js';
import type { State } from '../../state/state.js';
import type { Keys } from '../keys.js';

const Validation = t.intersection([
  t.type({
    userId: t.string,
    medium: t.string,
    address: t.string,
    /** The client's secret and the codes are kept as digests. */
    secret: t.string,
    codes: t.array(t.string),
    wrongCodes: t.number,
    /** The last `send_attempt` for which a message went out. */
    attempt: t.number,
    expiresAt: t.number,
  }),
  t.partial({ nextLink: t.string, validatedAt: t.number }),
]);
export type Validation = t.TypeOf<typeof Validation>;

/** How a client names a validation. */
export interface Ticket {
  readonly sid: string;
  readonly secret: string;
}

export interface Attempt {
  readonly userId: string;
  readonly threepid: Threepid;
  readonly secret: string;
  readonly attempt: number;
  readonly nextLink: string | undefined;
  readonly code: string;
  /** Throws if no message may go out now. */
  readonly charge: () => void;
  readonly send: (sid: string) => Promise<void>;
}

const LIFETIME_MS = 86_400_000;
const MAX_WRONG_CODES = 5;
// An earlier message may arrive after a later one.
const CODES_KEPT = 3;

const keyOf = (sid: string): string => `validation:${sid}`;
// It is kept for as long again, to be told from one that never was.
const keptFor = ({ expiresAt }: Validation): number => Math.max(1, expiresAt + LIFETIME_MS - Date.now());

/** Keyed by the client's secret, which is not stored: six digits could be worked out from a plain hash. */
const digestOf = (text: string, secret: string): string => createHmac('sha256', secret).update(text).digest('hex');
const isSame = (a: string, b: string): boolean =>
  a.length === b.length && timingSafeEqual(Buffer.from(a), Buffer.from(b));

const isOver = ({ expiresAt, wrongCodes }: Validation): boolean =>
  Date.now() >= expiresAt || wrongCodes >= MAX_WRONG_CODES;

/** Somebody else's validation is treated as one that does not exist. `userId` is unknown for a mailed link. */
function usable(validation: Validation | undefined, { sid, secret }: Ticket, userId: string | undefined): Validation {
  if (
    !validation ||
    !isSame(validation.secret, digestOf(sid, secret)) ||
    (userId ?? validation.userId) !== validation.userId
  )
    throw new MatrixError(404, 'M_NO_VALID_SESSION', 'There is no validation with this sid and client_secret.');
  if (isOver(validation))
    throw new MatrixError(400, 'M_SESSION_EXPIRED', 'The validation has expired, or has had too many wrong codes.');
  return validation;
}

/** The proofs, begun and finished, that an address is somebody's. */
export class Validations {
  readonly #state: State;
  readonly #keys: Keys;

  constructor(state: State, keys: Keys) {
    this.#state = state;
    this.#keys = keys;
  }

  /** Has a code sent, unless that was done for this attempt already. Resolves to the `sid`. */
  async begin({ userId, threepid, secret, attempt, nextLink, code, charge, send }: Attempt): Promise<string> {
    const sid = await this.#keys.derive('validation', userId, threepid.medium, threepid.address, secret);
    const isRepeat = (old: Validation | undefined): boolean =>
      old !== undefined && Date.now() < old.expiresAt && attempt <= old.attempt;
    if (isRepeat(await this.#state.get(keyOf(sid), Validation))) return sid;
    charge();

    const withCode = (old: Validation | undefined): Validation => {
      const fresh = { userId, ...threepid, secret: digestOf(sid, secret), codes: [], wrongCodes: 0 };
      const base = old && !isOver(old) ? old : { ...fresh, expiresAt: Date.now() + LIFETIME_MS };
      return { ...base, attempt, nextLink, codes: [...base.codes, digestOf(code, secret)].slice(-CODES_KEPT) };
    };
    const { before, after } = await this.#update(sid, (old) => (isRepeat(old) ? old : withCode(old)));
    if (before === after) return sid;
    try {
      await send(sid);
      return sid;
    } catch (error) {
      // The client may repeat this attempt. The code stays, since the message may have gone out all the same.
      await this.#update(sid, (now) => (now?.attempt === attempt ? { ...now, attempt: attempt - 1 } : now));
      throw error;
    }
  }

  /** Throws unless the code is right. A wrong one is counted in the same step, so that guesses at once gain nothing. */
  async tryCode(
    ticket: Ticket,
    code: string,
    { userId, confirms }: { readonly userId?: string; readonly confirms: boolean },
  ): Promise<Validation> {
    const digest = digestOf(code, ticket.secret);
    const isRight = ({ codes }: Validation): boolean => codes.some((each) => isSame(each, digest));
    const { before, after } = await this.#update(ticket.sid, (stored) => {
      const validation = usable(stored, ticket, userId);
      if (validation.validatedAt !== undefined) return validation;
      if (!isRight(validation)) return { ...validation, wrongCodes: validation.wrongCodes + 1 };
      return confirms ? { ...validation, validatedAt: Date.now(), expiresAt: Date.now() + LIFETIME_MS } : validation;
    });
    if (before && after && isRight(before)) return after;
    throw new MatrixError(400, 'M_TOKEN_INCORRECT', 'The code is wrong.');
  }

  /** Throws unless it has succeeded. */
  async proven(ticket: Ticket, userId: string): Promise<Validation> {
    const validation = usable(await this.#state.get(this.#keyFor(ticket.sid), Validation), ticket, userId);
    if (validation.validatedAt !== undefined) return validation;
    throw new MatrixError(400, 'M_SESSION_NOT_VALIDATED', 'The address has not been confirmed yet.');
  }

  /** No store is asked for a key that a caller made up. */
  #keyFor(sid: string): string {
    return keyOf(/^[\w-]{43}$/.test(sid) ? sid : 'none');
  }

  #update(
    sid: string,
    change: (current: Validation | undefined) => Validation | undefined,
  ): Promise<{ readonly before: Validation | undefined; readonly after: Validation | undefined }> {
    return this.#state.update(this.#keyFor(sid), Validation, change, keptFor);
  }
}
