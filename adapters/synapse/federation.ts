import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { CallContext } from '../../lib/contracts/call.js';
import type { Federation } from '../../lib/contracts/homeserver.js';
import { decodeJson } from '../wire/json.js';
import type { SynapseApi } from './api.js';

const Keys = t.type({ verify_keys: t.record(t.string, t.type({ key: t.string })) });
const MatrixErrorBody = t.type({ errcode: t.string });
const RoomState = t.type({ state: t.array(t.type({ type: t.string, state_key: t.string, content: t.UnknownRecord })) });

const ONBIND_TIMEOUT_MS = 55_000;

/** The way to a server, if it is ours or its address is configured. */
export type FindServer = (serverName: string, context: CallContext) => { api: SynapseApi; base: string } | undefined;

export function federationOf(findServer: FindServer, own: SynapseApi, adminToken: string | undefined): Federation {
  return {
    async keysOf(serverName, context) {
      const server = findServer(serverName, context);
      if (!server) return 'unknown-server';
      const call = {
        method: 'GET',
        url: `${server.base}/_matrix/key/v2/server`,
        signal: context.signal,
        repeatable: true,
      };
      const sent = await server.api.send(call);
      const answer = sent.status === 404 ? undefined : server.api.read(call, sent, Keys);
      if (!answer || 'refusal' in answer) return 'not-served';
      return Object.fromEntries(Object.entries(answer.value.verify_keys).map(([id, { key }]) => [id, key]));
    },

    async deliverInvite(serverName, { address, userId: mxid, roomId, sender, signed }, context) {
      const server = findServer(serverName, context);
      if (!server) return { isFinal: false, reason: `no address is configured for ${serverName}` };
      const binding = { medium: 'email', address, mxid };
      // The specification says PUT, which Synapse refuses.
      const call = { method: 'POST', url: `${server.base}/_matrix/federation/v1/3pid/onbind` };
      const { status, body } = await server.api.send({
        ...call,
        body: JSON.stringify({ ...binding, invites: [{ ...binding, room_id: roomId, sender, signed }] }),
        signal: context.signal,
        timeout: ONBIND_TIMEOUT_MS,
      });
      const error = decodeJson(MatrixErrorBody, body);
      if (status === 200 && E.isRight(decodeJson(t.UnknownRecord, body))) return 'done';
      // A proxy's error says nothing of what the server behind it has done.
      if (status === 200 || (status >= 500 && status !== 503 && E.isLeft(error)))
        throw server.api.failure(call, `answered ${status}, and not as a homeserver does`);
      const mend = status === 404 ? '. That listener needs the resource "federation".' : '';
      return {
        isFinal: status === 403 && E.isRight(error),
        reason: server.api.failure(call, `answered ${status}${mend}`).reason,
      };
    },

    async membershipOf(roomId, userId, { signal }) {
      if (adminToken === undefined) return undefined;
      const url = `${own.addressFor()}/_synapse/admin/v1/rooms/${encodeURIComponent(roomId)}/state`;
      const call = { method: 'GET', url, headers: { authorization: `Bearer ${adminToken}` }, signal, repeatable: true };
      const answer = own.read(call, await own.send(call), RoomState, (status) => status < 500);
      if ('refusal' in answer || answer.value.state.length === 0) return undefined;
      const event = answer.value.state.find(({ type, state_key: key }) => type === 'm.room.member' && key === userId);
      return event ? String(event.content.membership) : 'none';
    },
  };
}
