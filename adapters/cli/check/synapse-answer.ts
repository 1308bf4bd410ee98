import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { fault, type Line } from '../../../lib/links/check-line.js';
import type { SynapseApi } from '../../synapse/api.js';
import { decodeJson } from '../../wire/json.js';
import { ifValid, maybe } from '../../wire/lenient.js';

/** Synapse's own settings, as the module reads them. The first release of the module gives none. */
const Settings = t.type({
  password_login: ifValid(t.boolean),
  local_passwords: ifValid(t.boolean),
  has_public_baseurl: ifValid(t.boolean),
  default_identity_server: ifValid(t.string),
  address_lookup: ifValid(t.boolean),
});

const Fields = t.type({
  server_name: maybe(t.string),
  user_id: maybe(t.string),
  errcode: maybe(t.string),
  login: maybe(t.boolean),
  outage: maybe(t.string),
  settings: ifValid(Settings),
  outcome: ifValid(t.string),
  detail: ifValid(t.string),
  answered_with: ifValid(t.number),
  capabilities: ifValid(t.type({ 'm.change_password': t.type({ enabled: t.boolean }) })),
  'm.identity_server': ifValid(t.type({ base_url: t.string })),
});
export type Answer = Partial<t.TypeOf<typeof Fields>> & { readonly status: number };

/** Whatever Synapse answers, as far as a check cares. */
export async function ask(
  api: SynapseApi,
  path: string,
  headers?: Record<string, string>,
  timeout?: number,
): Promise<Answer> {
  const call = { method: 'GET', url: api.addressFor() + path, headers, timeout, signal: new AbortController().signal };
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
