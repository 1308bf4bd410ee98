import * as t from 'io-ts';
import type { AccountSource, HomeserverAccount } from '../../lib/contracts/accounts.js';
import type { CallContext } from '../../lib/contracts/call.js';
import type { Refusal } from '../../lib/contracts/errors.js';
import { HOMESERVER } from '../../lib/contracts/part-names.js';
import type { HttpAnswer, HttpCall } from '../wire/http-client.js';
import { ifValid, mapped, maybe, object, rows, text, truth } from '../wire/lenient.js';
import { checkListing } from '../wire/outcomes.js';
import type { SynapseApi } from './api.js';

const PAGE_SIZE = 1000;

// Older versions give 0 and 1 for these flags.
const Account = mapped(
  object({
    name: t.string,
    displayname: ifValid(t.string),
    avatar_url: ifValid(t.string),
    user_type: maybe(t.string),
    is_guest: maybe(truth),
    deactivated: maybe(truth),
    locked: maybe(truth),
  }),
  (row): HomeserverAccount & { isGuest: boolean } => ({
    id: row.name,
    displayName: row.displayname,
    avatarUrl: row.avatar_url,
    inactive: [row.is_guest, row.deactivated, row.locked, row.user_type === 'support'].includes(true),
    isGuest: row.is_guest ?? false,
  }),
);

const Page = object({ users: rows(Account), total: maybe(t.number), next_token: maybe(text) });

export const notAnAdmin = (api: SynapseApi, call: HttpCall, { status, body }: Refusal): Error =>
  api.failure(
    call,
    `answered ${status} ${body.errcode}${status === 429 ? '' : ". homeserver.adminToken must be a server admin's access token."}`,
  );

/** Synapse's local accounts, through its admin API. */
export function accountSource(
  api: SynapseApi,
  adminToken: string,
  send = (call: HttpCall): Promise<HttpAnswer> => api.send(call),
): AccountSource {
  const asAdmin = (path: string, { signal }: CallContext): HttpCall => ({
    method: 'GET',
    url: `${api.addressFor()}/_synapse/admin/v2/users${path}`,
    headers: { authorization: `Bearer ${adminToken}` },
    signal,
    repeatable: true,
  });

  /**
   * Paging is by offset. Synapse never deletes an account, so with the closed ones included nobody can slip between two
   * pages; at worst somebody comes twice.
   */
  async function page(query: Record<string, string>, context: CallContext): Promise<t.TypeOf<typeof Page> | undefined> {
    const search = new URLSearchParams({
      guests: 'false',
      deactivated: 'true',
      locked: 'true',
      limit: String(PAGE_SIZE),
      ...query,
    });
    const call = asAdmin(`?${search.toString()}`, context);
    const answer = api.read(call, await send(call), Page);
    if ('value' in answer) return answer.value;

    // Under Matrix Authentication Service there are no guests, and asking for them is an error.
    if (answer.refusal.status === 400 && query.guests) return undefined;
    throw notAnAdmin(api, call, answer.refusal);
  }

  async function* pages(query: Record<string, string>, context: CallContext): AsyncGenerator<t.TypeOf<typeof Account>> {
    let [good, skipped] = [0, 0];
    for (let from: string | undefined = '0'; from !== undefined;) {
      const found = await page({ ...query, from }, context);
      good += found?.users.rows.length ?? 0;
      skipped += found?.users.skipped ?? 0;
      yield* found?.users.rows ?? [];
      from = found?.next_token;
    }
    checkListing(HOMESERVER, good, skipped, context);
  }

  return {
    async *list(context) {
      yield* pages({}, context);
      for await (const account of pages({ guests: 'true', order_by: 'is_guest', dir: 'b' }, context)) {
        if (!account.isGuest) break;
        yield account;
      }
    },
    async get(userId, context) {
      const call = asAdmin(`/${encodeURIComponent(userId)}`, context);
      const answer = api.read(call, await send(call), Account, (status) => status < 500);
      if ('value' in answer) return answer.value;
      if (answer.refusal.body.errcode === 'M_NOT_FOUND') return undefined;
      throw notAnAdmin(api, call, answer.refusal);
    },
    count: async (context) => (await page({ limit: '1' }, context))?.total,
  };
}
