import * as t from 'io-ts';
import type { AccountAdmin } from '../../lib/contracts/accounts.js';
import type { CallContext } from '../../lib/contracts/call.js';
import type { HttpCall } from '../wire/http-client.js';
import { ifValid, maybe, object, truth } from '../wire/lenient.js';
import { PacedCalls } from '../wire/paced-calls.js';
import { accountSource, notAnAdmin } from './accounts.js';
import type { SynapseApi } from './api.js';

// Older versions give 0 and 1 for these flags.
const Account = object({
  name: t.string,
  admin: truth,
  deactivated: maybe(truth),
  locked: maybe(truth),
  is_guest: maybe(truth),
  appservice_id: maybe(t.string),
  user_type: maybe(t.string),
  displayname: ifValid(t.string),
  avatar_url: ifValid(t.string),
  threepids: maybe(t.array(t.type({ medium: t.string, address: t.string }))),
});
const Holder = t.type({ user_id: t.string });
const Upload = t.type({ content_uri: t.string });

function protectionOf(account: t.TypeOf<typeof Account>): string | undefined {
  if (account.admin) return 'a server admin';
  if (account.appservice_id !== undefined) return "an application service's user";
  return account.is_guest || account.user_type === 'support' ? 'a guest or a support account' : undefined;
}

/** Synapse's admin API, for accounts that follow the stores. */
export function accountAdmin(api: SynapseApi, adminToken: string): AccountAdmin {
  const paced = new PacedCalls();
  const send = (call: HttpCall): ReturnType<SynapseApi['send']> => paced.send(() => api.send(call), call.signal);
  const callTo = (method: string, path: string, { signal }: CallContext, more?: Partial<HttpCall>): HttpCall => ({
    method,
    url: api.addressFor() + path,
    signal,
    repeatable: method !== 'POST',
    ...more,
    headers: { authorization: `Bearer ${adminToken}`, ...more?.headers },
  });
  const userPath = (userId: string): string => `/_synapse/admin/v2/users/${encodeURIComponent(userId)}`;

  /** Gives Synapse's error code if it finds nothing, or turns a value down. */
  async function ask<A>(call: HttpCall, reply: t.Decoder<unknown, A>, shown = call): Promise<A | string> {
    const answer = api.read(shown, await send(call), reply, (status) => status >= 400 && status < 500);
    if ('value' in answer) return answer.value;
    const { status, body } = answer.refusal;
    if (call.method === 'GET' ? body.errcode === 'M_NOT_FOUND' : status === 400 || status === 413) return body.errcode;
    throw notAnAdmin(api, shown, answer.refusal);
  }
  const refusal = (errcode: string): { refused: string } => ({ refused: `Synapse answered ${errcode}` });
  async function put(userId: string, fields: object, context: CallContext): Promise<'done' | { refused: string }> {
    const answer = await ask(
      callTo('PUT', userPath(userId), context, { body: JSON.stringify(fields) }),
      t.UnknownRecord,
    );
    return typeof answer === 'string' ? refusal(answer) : 'done';
  }

  return {
    accounts: accountSource(api, adminToken, send),

    async get(userId, context) {
      const account = await ask(callTo('GET', userPath(userId), context), Account);
      if (typeof account === 'string') return undefined;
      return {
        isLocked: account.locked ?? false,
        isDeactivated: account.deactivated ?? false,
        protectedAs: protectionOf(account),
        displayName: account.displayname,
        avatarUrl: account.avatar_url,
        threepids: account.threepids?.map(({ medium, address }) => ({ medium, address })),
      };
    },

    async setLocked(userId, locked, context) {
      const outcome = await put(userId, { locked }, context);
      if (outcome !== 'done')
        throw new Error(`${userId} could not be ${locked ? 'locked' : 'unlocked'}: ${outcome.refused}`);
    },

    setProfile: (userId, { displayName, avatarUrl, threepids }, context) =>
      put(userId, { displayname: displayName, avatar_url: avatarUrl, threepids }, context),

    async holderOf({ medium, address }, context) {
      const pathFor = (which: string): string => `/_synapse/admin/v1/threepid/${medium}/users/${which}`;
      // An error names the path, which must then not hold the address.
      const [call, shown] = [encodeURIComponent(address), '...'].map((which) => callTo('GET', pathFor(which), context));
      const holder = await ask(call as HttpCall, Holder, shown);
      return typeof holder === 'string' ? undefined : holder.user_id;
    },

    async upload({ bytes, type }, context) {
      const call = callTo('POST', '/_matrix/media/v3/upload', context, {
        body: bytes,
        headers: { 'content-type': type },
      });
      const upload = await ask(call, Upload);
      return typeof upload === 'string' ? refusal(upload) : upload.content_uri;
    },

    async isUnderMas(context) {
      const { status } = await send(callTo('GET', '/_matrix/client/v1/auth_metadata', context));
      if (status === 200) return true;
      // Older versions lack that route, and it fails while MAS is down. But under MAS, asking for guests is an error.
      const call = callTo('GET', '/_synapse/admin/v2/users?guests=true&limit=1', context);
      const answer = api.read(call, await send(call), t.UnknownRecord);
      if ('value' in answer || answer.refusal.status === 400) return 'refusal' in answer;
      throw notAnAdmin(api, call, answer.refusal);
    },
  };
}
