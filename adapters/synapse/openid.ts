import * as t from 'io-ts';
import type { Homeserver } from '../../lib/contracts/homeserver.js';
import type { SynapseApi } from './api.js';

const UserInfo = t.type({ sub: t.string });

/** Asks only addresses from the config, so that a caller never steers a request. `others` carries none of our headers. */
export function openIdVerifier(
  own: SynapseApi,
  others: SynapseApi,
  federation: Readonly<Record<string, string>>,
): Homeserver['verifyOpenId'] {
  return async ({ token, serverName }, { signal, realm }) => {
    const isOurs = serverName === realm?.domain;
    const base = Object.hasOwn(federation, serverName) ? federation[serverName] : isOurs ? own.addressFor() : undefined;
    if (base === undefined) return 'unknown-server';
    if (!/^[!-~]{1,2000}$/.test(token)) return 'refused';

    const api = isOurs ? own : others;
    const url = `${base}/_matrix/federation/v1/openid/userinfo?access_token=${encodeURIComponent(token)}`;
    const call = { method: 'GET', url, signal, repeatable: true };
    const sent = await api.send(call);
    if (sent.status === 404)
      throw api.failure(call, 'answered 404. That listener needs the resource "openid" or "federation".');
    const answer = api.read(call, sent, UserInfo, (status) => status === 401);
    return 'value' in answer ? { userId: answer.value.sub } : 'refused';
  };
}
