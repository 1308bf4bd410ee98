import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { AccountLocks } from '../../lib/contracts/accounts.js';
import type { CallContext } from '../../lib/contracts/call.js';
import { parseUserId } from '../../lib/matrix/user-id.js';
import { section } from '../../lib/settings/section.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import { baseUrl, word } from '../../lib/settings/values.js';
import { ClientCredentials } from '../wire/client-credentials.js';
import { HttpClient } from '../wire/http-client.js';
import { httpFields, type HttpOptions, type HttpSettings } from '../wire/http-settings.js';
import { decodeJson } from '../wire/json.js';
import { maybe } from '../wire/lenient.js';
import { PacedCalls } from '../wire/paced-calls.js';

/** The options of {@link masLocks}, and the keys of `accounts.mas`. */
export interface MasOptions extends HttpOptions {
  /** A listener of MAS's with the resources `adminapi` and `oauth`. */
  readonly url: string;
  /** A client with `client_secret_basic` that is in MAS's `policy.data.admin_clients`. */
  readonly clientId: string;
  readonly clientSecret: string;
}

const User = t.type({
  data: t.type({
    id: t.string,
    attributes: t.type({ locked_at: maybe(t.string), deactivated_at: maybe(t.string), admin: maybe(t.boolean) }),
  }),
});
const Errors = t.type({ errors: t.UnknownArray });

function locksOf({ url, clientId, clientSecret, ...http }: MasOptions & HttpSettings): AccountLocks {
  const client = new HttpClient('mas', http);
  const paced = new PacedCalls();
  const credentials = new ClientCredentials(client, {
    tokenUrl: `${url}/oauth2/token`,
    clientId,
    clientSecret,
    scope: 'urn:mas:admin',
    method: 'basic',
    mendFor: (status) =>
      status === 404
        ? 'Check accounts.mas.url.'
        : "Check accounts.mas.clientId and clientSecret, and that MAS's policy.data.admin_clients has that client.",
  });

  /** `undefined` for MAS's own "not found". A listener without the admin API answers 404 too, but not in these words. */
  async function ask(
    method: string,
    path: string,
    { signal }: CallContext,
  ): Promise<t.TypeOf<typeof User>['data'] | undefined> {
    const call = { method, url: `${url}/api/admin/v1/users/${path}`, signal, repeatable: true };
    const { status, body } = await paced.send(() => credentials.send(call), signal);
    const user = decodeJson(User, body);
    if (status === 200 && E.isRight(user)) return user.right.data;
    if (status === 404 && E.isRight(decodeJson(Errors, body))) return undefined;
    throw client.failure(
      call,
      `answered ${status}${status < 500 ? '. That listener needs the resource "adminapi".' : ''}`,
    );
  }
  const find = (userId: string, context: CallContext): ReturnType<typeof ask> =>
    ask('GET', `by-username/${encodeURIComponent(parseUserId(userId)?.localpart ?? '')}`, context);

  return {
    async get(userId, context) {
      const { attributes } = (await find(userId, context)) ?? {};
      return (
        attributes && {
          isLocked: attributes.locked_at !== undefined,
          isDeactivated: attributes.deactivated_at !== undefined,
          protectedAs: attributes.admin ? 'a server admin' : undefined,
        }
      );
    },
    async setLocked(userId, isLocked, context) {
      const user = await find(userId, context);
      const path = `${encodeURIComponent(user?.id ?? '')}/${isLocked ? 'lock' : 'unlock'}`;
      if (!user || !(await ask('POST', path, context))) throw new Error(`it has no user for ${userId}`);
    },
    close: async () => client.close(),
  };
}

export const masSetting = (directory: string): Setting<AccountLocks> =>
  refine(section({ ...httpFields(directory), url: baseUrl, clientId: word, clientSecret: word }), locksOf);
