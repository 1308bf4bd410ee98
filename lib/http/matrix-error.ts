import { InvalidInputError, TokenRefusedError, UnavailableError } from '../contracts/errors.js';
import { STATE } from '../contracts/part-names.js';
import { json, type Reply } from './route.js';

/** Thrown by a route to answer with a Matrix error. */
export class MatrixError extends Error {
  readonly reply: Reply;

  constructor(status: number, errcode: string, error: string, extra?: object, headers?: Reply['headers']) {
    super(error);
    this.reply = json(status, { errcode, error, ...extra }, headers);
  }
}

export const tooLarge = (limit: number): MatrixError =>
  new MatrixError(413, 'M_TOO_LARGE', `The request body is over the limit of ${limit} bytes.`);

export const tooSlow = (timeout: number): MatrixError =>
  new MatrixError(
    408,
    'M_UNKNOWN',
    `The request body did not arrive within ${timeout} ms.`,
    {},
    { connection: 'close' },
  );

/** The one place that decides what a client may see of an error. `undefined` means that it is a bug of ours. */
export function replyForError(error: unknown, outageStatus = 502): Reply | undefined {
  if (error instanceof MatrixError) return error.reply;
  if (error instanceof TokenRefusedError) return json(error.refusal.status, error.refusal.body);
  if (error instanceof InvalidInputError) return json(400, { errcode: 'M_INVALID_PARAM', error: error.message });
  // A 401 makes clients discard their encryption keys, so an outage must never be reported as one. The reason names
  // internal addresses, and stays in the log.
  if (error instanceof UnavailableError) {
    return json(error.store === STATE ? 503 : outageStatus, {
      errcode: 'M_UNKNOWN',
      error: 'A service that this request needs is unavailable.',
    });
  }
  return undefined;
}
