import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { SynapseApi } from '../../synapse/api.js';
import { decodeJson } from '../../wire/json.js';
import { maybe } from '../../wire/lenient.js';
import { fault, type Line } from './report.js';

const Fields = t.type({
  server_name: maybe(t.string),
  user_id: maybe(t.string),
  errcode: maybe(t.string),
  login: maybe(t.boolean),
  outage: maybe(t.string),
});
export type Answer = Partial<t.TypeOf<typeof Fields>> & { readonly status: number };

/** Whatever Synapse answers, as far as a check cares. */
export async function ask(api: SynapseApi, path: string, headers?: Record<string, string>): Promise<Answer> {
  const call = { method: 'GET', url: api.addressFor() + path, headers, signal: new AbortController().signal };
  const { status, body } = await api.send(call).catch(() => ({ status: 0, body: Buffer.alloc(0) }));
  return { ...E.getOrElseW(() => ({}))(decodeJson(Fields, body)), status };
}

/** Such an answer says nothing about the set-up. 0 is for none. Synapse's own 502 does: it could not reach another server. */
export const isTrouble = (status: number): boolean =>
  status === 0 || status === 429 || status === 500 || status === 503;
export const undecided = (link: string, status: number): Line =>
  fault(
    link,
    `it cannot be told, since the homeserver ${status === 0 ? 'gave no answer' : `answered ${status}`}`,
    'Look in its log, and try again.',
  );
