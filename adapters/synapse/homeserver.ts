import * as t from 'io-ts';
import { LRUCache } from 'lru-cache';
import type { CallContext } from '../../lib/contracts/call.js';
import type { Caller, Homeserver } from '../../lib/contracts/homeserver.js';
import type { HttpCall } from '../wire/http-client.js';
import { ifValid, object, rows } from '../wire/lenient.js';
import { UserRow } from '../wire/messages.js';
import { unreachable } from '../wire/reachability.js';
import { accountSource } from './accounts.js';
import { accountAdmin } from './admin.js';
import { SynapseApi } from './api.js';
import { federationOf, type FindServer } from './federation.js';
import { openIdVerifier } from './openid.js';
import type { SynapseSettings } from './settings.js';

const Whoami = object({ user_id: t.string, is_guest: ifValid(t.boolean) });
const SearchResults = object({ limited: ifValid(t.boolean), results: rows(UserRow) });

const MAX_REMEMBERED_BYTES = 4_000_000;
const ENTRY_OVERHEAD_BYTES = 200;

const MALFORMED_TOKEN = {
  refusal: {
    status: 401,
    body: { errcode: 'M_UNKNOWN_TOKEN', error: 'Invalid access token passed.', soft_logout: false },
  },
};

/** Only such a token can stand in a header, so no other was ever issued. */
const isWellFormed = ({ accessToken }: Partial<Caller>): boolean =>
  accessToken === undefined || /^[!-~]+$/.test(accessToken);

/** Synapse drops the connection at an address that is not ASCII, and a line break cannot be sent at all. */
const asHeader = (value: string | undefined): string | undefined => value?.replace(/[^ -~]/g, '?');

/** Synapse records the address and the user agent of each use of a token, and shows them in the user's list of devices. */
function headersOf({ accessToken, forwardedFor, forwardedProto, userAgent }: Partial<Caller>): HttpCall['headers'] {
  return {
    authorization: accessToken && `Bearer ${accessToken}`,
    // `undefined` also keeps the kit's own from being sent.
    'user-agent': asHeader(userAgent),
    'x-forwarded-for': asHeader(forwardedFor),
    ...(forwardedProto && { 'x-forwarded-proto': asHeader(forwardedProto) }),
  };
}

export function createHomeserver(settings: SynapseSettings): Homeserver {
  const api = new SynapseApi(settings);
  const others = new SynapseApi({ ...settings, headers: {}, tls: {} });
  const owners = new LRUCache<string, { userId: string; isGuest: boolean }>({
    ttl: settings.tokenCache || 1,
    ttlResolution: 0,
    maxSize: MAX_REMEMBERED_BYTES,
    sizeCalculation: (_, key) => key.length + ENTRY_OVERHEAD_BYTES,
  });

  // An application service's token names another user with each `user_id`, and each homeserver has its own tokens.
  const keyOf = (caller: Caller): string =>
    `${api.addressFor(caller.host)} ${caller.accessToken} ${JSON.stringify(caller.asUser)}`;

  // Only addresses from the config, so that a caller never steers a request. `others` carries none of our headers.
  const findServer: FindServer = (serverName, { realm }) => {
    const isOurs = serverName === realm?.domain;
    const listed = Object.hasOwn(settings.federation, serverName) ? settings.federation[serverName] : undefined;
    const base = listed ?? (isOurs ? api.addressFor() : undefined);
    return base === undefined ? undefined : { api: isOurs ? api : others, base };
  };

  function asCaller(
    caller: Partial<Caller>,
    method: string,
    path: string,
    { signal }: CallContext,
    query = '',
  ): HttpCall {
    const { asUser, host } = caller;
    const search = query || (asUser === undefined ? '' : new URLSearchParams({ user_id: asUser }).toString());
    const url = `${api.addressFor(host)}/_matrix/client/v3/${path}${search && `?${search}`}`;
    return { method, url, headers: headersOf(caller), signal };
  }

  return {
    timeout: settings.timeout,
    accounts:
      settings.indexUsers && settings.adminToken !== undefined ? accountSource(api, settings.adminToken) : undefined,
    admin: settings.adminToken === undefined ? undefined : accountAdmin(api, settings.adminToken),

    remembered: (caller) => (api.knows(caller.host) && isWellFormed(caller) ? owners.get(keyOf(caller)) : undefined),

    async whoami(caller, context) {
      if (!isWellFormed(caller)) return MALFORMED_TOKEN;
      const key = keyOf(caller);
      const known = owners.get(key);
      if (known) return known;

      const answer = await api.ask(asCaller(caller, 'GET', 'account/whoami', context), Whoami);
      if ('refusal' in answer) return answer;
      const owner = { userId: answer.value.user_id, isGuest: answer.value.is_guest ?? false };
      if (settings.tokenCache > 0) owners.set(key, owner);
      return owner;
    },

    async searchUsers({ term, limit }, caller, context) {
      if (!isWellFormed(caller)) return MALFORMED_TOKEN;
      const call = asCaller(caller, 'POST', 'user_directory/search', context);
      const answer = await api.ask({ ...call, body: JSON.stringify({ search_term: term, limit }) }, SearchResults);
      if ('value' in answer) return { users: answer.value.results.rows, limited: answer.value.limited ?? false };
      if (answer.refusal.status === 401) owners.delete(keyOf(caller));
      return answer;
    },

    async profileRequest({ method, userId, key, query, body }, caller, context) {
      if (!isWellFormed(caller)) return { status: 401, body: JSON.stringify(MALFORMED_TOKEN.refusal.body) };
      const path = ['profile', userId, key ?? []].flat().map(encodeURIComponent).join('/');
      const call = { ...asCaller(caller, method, path, context, query), body, repeatable: method === 'GET' };
      const answer = await api.send(call);
      // Throws unless Synapse itself answered. Its 5xx, for a remote server that is down, is an answer too.
      api.read(call, answer, t.UnknownRecord, (status) => status >= 400 && status !== 508);
      const wait = answer.headers['retry-after'];
      return {
        status: answer.status,
        body: answer.body.toString(),
        headers: wait ? { 'retry-after': wait } : undefined,
      };
    },

    check: ({ signal }) => unreachable(api.addresses, 'homeserver.url', signal),
    verifyOpenId: openIdVerifier(findServer),
    federation: federationOf(findServer, api, settings.adminToken),
    async close() {
      api.close();
      others.close();
    },
  };
}
