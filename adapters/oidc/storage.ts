import { hash } from 'node:crypto';
import * as t from 'io-ts';
import { type Adapter, type AdapterPayload, errors } from 'oidc-provider';
import type { State } from '../../lib/state/state.js';

const nothing = async (): Promise<undefined> => undefined;

/** Nobody stays logged in here, so the password is asked every time. */
const FORGETFUL: Adapter = {
  upsert: nothing,
  find: nothing,
  findByUid: nothing,
  findByUserCode: nothing,
  consume: nothing,
  destroy: nothing,
  // A token is of no use without its grant, which is destroyed.
  revokeByGrantId: nothing,
};

// An ID is the code or the token itself, so only its hash is kept.
export const keyOf = (model: string, id: string): string => `oidc:${model}:${hash('sha256', id, 'base64url')}`;

const lifetimeOf = ({ exp }: AdapterPayload): number => Math.max(1000, (exp ?? 0) * 1000 - Date.now());

/** Keeps one of oidc-provider's models in the kit's state. Nothing is written until somebody has given their password. */
export function storageFor(model: string, state: State): Adapter {
  if (model === 'Session' || model === 'Client') return FORGETFUL;
  return {
    ...FORGETFUL,
    async upsert(id, payload) {
      if (model !== 'Interaction' || payload.result)
        await state.set(keyOf(model, id), { ...payload, jti: undefined }, lifetimeOf(payload));
    },
    async find(id) {
      const payload = await state.get(keyOf(model, id), t.UnknownRecord);
      return payload && { ...payload, jti: id };
    },
    // The library looks before it calls this, which two requests at once would both get past.
    async consume(id) {
      const consumed = Math.floor(Date.now() / 1000);
      const { before, after } = await state.update(
        keyOf(model, id),
        t.UnknownRecord,
        (payload) => (payload && !payload.consumed ? { ...payload, consumed } : payload),
        lifetimeOf,
      );
      if (before === after) throw new errors.InvalidGrant('the code has been used');
    },
    destroy: (id) => state.delete(keyOf(model, id)),
  };
}
