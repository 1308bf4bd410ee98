import * as E from 'fp-ts/lib/Either.js';
import type * as t from 'io-ts';
import type { CallContext } from '../../lib/contracts/call.js';
import { type HttpAnswer, type HttpClient, publicUrl } from '../wire/http-client.js';
import { decodeJson } from '../wire/json.js';

export interface EndpointSpec<A> {
  readonly reply: t.Decoder<unknown, A>;
  /** What a good reply looks like, for error messages. */
  readonly example: string;
  /** The statuses that mean "no", rather than "cannot tell". */
  readonly negative?: readonly number[];
  readonly repeatable?: boolean;
}

/** Posts a message. Resolves to `undefined` for a negative status. */
export type Endpoint<A> = (
  message: object,
  context: CallContext,
  headers?: Readonly<Record<string, string | undefined>>,
) => Promise<A | undefined>;

function describeStatus({ status, headers }: HttpAnswer, url: string, setting: string, example: string): string {
  if (status >= 300 && status < 400 && headers.location !== undefined) {
    return `answered ${status} to ${publicUrl(headers.location, url)}. Set ${setting} to that address.`;
  }
  const expected = `answered ${status}; expected 200 with JSON such as ${example}.`;
  if (status === 404 || status === 405)
    return `${expected} Check ${setting}; a backend for mxisd needs prefix: /_mxisd.`;
  return status === 401 || status === 403 ? `${expected} If it wants credentials, set them under headers.` : expected;
}

/** `setting` is the key that holds `url`. */
export function endpoint<A>(client: HttpClient, url: string, setting: string, spec: EndpointSpec<A>): Endpoint<A> {
  const { reply, example, negative = [], repeatable = true } = spec;
  return async (message, { signal }, headers) => {
    const call = { method: 'POST', url, body: JSON.stringify(message), headers, signal, repeatable };
    const answer = await client.send(call);
    if (negative.includes(answer.status)) return undefined;
    if (answer.status < 200 || answer.status > 299)
      throw client.failure(call, describeStatus(answer, url, setting, example));

    const decoded = decodeJson(reply, answer.body);
    if (E.isRight(decoded)) return decoded.right;
    throw client.failure(call, `answered ${answer.status} with ${decoded.left}; expected JSON such as ${example}.`);
  };
}
