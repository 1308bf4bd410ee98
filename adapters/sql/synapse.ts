import type { Store } from '../../lib/contracts/store.js';
import { optional, refine, type Setting } from '../../lib/settings/setting.js';
import { flag } from '../../lib/settings/values.js';
import type { Origin } from '../wire/store-settings.js';
import { type Flavour, sqlSettings } from './settings.js';
import { createStore } from './store.js';

// `users` holds local accounts only. A profile is joined by its full ID, so no remote user's name can get in.
const ACTIVE = `COALESCE(u.deactivated, 0) = 0 AND COALESCE(u.is_guest, 0) = 0 AND NOT COALESCE(u.locked, FALSE)
  AND COALESCE(u.approved, TRUE) AND u.appservice_id IS NULL AND COALESCE(u.user_type, '') <> 'support'`;
const USERS = 'users u LEFT JOIN profiles p ON p.full_user_id = u.name';
const ADDRESSES = 'user_threepids t ON t.user_id = u.name';
const SHOWN = `SELECT u.name, p.displayname, p.avatar_url FROM ${USERS}`;

const SYNAPSE: Flavour = {
  kind: 'synapseSql',
  // ma1sd's, for the e-mails that it sent.
  moreFields: { legacyRoomNames: optional(flag) },
  queries: {
    list: `SELECT u.name AS uid, p.displayname AS display_name, p.avatar_url, t.medium, t.address
      FROM ${USERS} LEFT JOIN ${ADDRESSES} WHERE ${ACTIVE} ORDER BY u.name`,
    name: `${SHOWN} WHERE ${ACTIVE} AND (LOWER(p.displayname) LIKE LOWER(?) OR LOWER(p.user_id) LIKE LOWER(?))`,
    threepid: `${SHOWN} JOIN ${ADDRESSES} WHERE ${ACTIVE} AND LOWER(t.address) LIKE LOWER(?)`,
    identity: `SELECT u.name AS uid FROM users u JOIN ${ADDRESSES} WHERE ${ACTIVE} AND t.medium = ? AND t.address = ?`,
    displayName: `SELECT p.displayname, p.avatar_url FROM ${USERS} WHERE ${ACTIVE} AND u.name = ?`,
    addresses: `SELECT t.medium, t.address FROM users u JOIN ${ADDRESSES} WHERE ${ACTIVE} AND u.name = ?`,
  },
};

export const storeSetting = (origin: Origin): Setting<Store> =>
  refine(sqlSettings(origin, SYNAPSE), (settings, reject) => {
    if (settings.location !== undefined && settings.dialect === 'mysql')
      reject('type', 'must be postgresql or sqlite, which are what Synapse runs on.');
    return { ...createStore(settings, true), verbatimIds: true };
  });
