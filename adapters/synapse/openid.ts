import * as t from 'io-ts';
import type { Homeserver } from '../../lib/contracts/homeserver.js';
import type { FindServer } from './federation.js';

const UserInfo = t.type({ sub: t.string });

export function openIdVerifier(findServer: FindServer): Homeserver['verifyOpenId'] {
  return async ({ token, serverName }, context) => {
    const server = findServer(serverName, context);
    if (!server) return 'unknown-server';
    if (!/^[!-~]{1,2000}$/.test(token)) return 'refused';

    const { api, base } = server;
    const url = `${base}/_matrix/federation/v1/openid/userinfo?access_token=${encodeURIComponent(token)}`;
    const call = { method: 'GET', url, signal: context.signal, repeatable: true };
    const sent = await api.send(call);
    if (sent.status === 404)
      throw api.failure(call, 'answered 404. That listener needs the resource "openid" or "federation".');
    const answer = api.read(call, sent, UserInfo, (status) => status === 401);
    return 'value' in answer ? { userId: answer.value.sub } : 'refused';
  };
}
