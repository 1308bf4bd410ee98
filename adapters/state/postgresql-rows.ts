import { hash } from 'node:crypto';
import type { StateStore } from '../../lib/contracts/state-store.js';
import { escapeUnit } from '../../lib/runtime/message.js';
import { sweeper } from './sweeper.js';

type Run = (sql: string, values: readonly string[]) => Promise<readonly (readonly (string | null)[])[]>;

interface Database {
  readonly read: Run;
  readonly write: Run;
  close(): void;
}

/** An index takes no more than about 2,700 bytes. */
const MAX_PLAIN_ID = 512;
const PAGE_ROWS = 100;
const SWEEP_ROWS = 1000;

const IS_LIVE = '(expires IS NULL OR expires > now())';
const expiry = (parameter: string): string => `now() + nullif(${parameter}, '')::float8 * interval '1 millisecond'`;

/** Printable ASCII, which every database encoding holds. It goes unit by unit, so a prefix stays a prefix. */
const escape = (text: string): string => text.replace(/[^ -[\]-~]/g, escapeUnit);
const unescape = (stored: string): string =>
  stored.replace(/\\u([0-9a-f]{4})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
const AFTER_PRINTABLE = '\x7f';

function idOf(key: string): string {
  const escaped = escape(key);
  return escaped.length <= MAX_PLAIN_ID ? escaped : escaped.slice(0, MAX_PLAIN_ID) + hash('sha256', escaped);
}

/** The methods of a state store, as statements on `table`. Every time is the database's, so the kits' clocks do not matter. */
export function stateInRows(database: Database, table: string): StateStore {
  const upsert = `INSERT INTO ${table} AS old (id, key, value, expires) VALUES ($1, $2, $3, ${expiry('$4')})
    ON CONFLICT (id) DO UPDATE SET value = excluded.value, expires = excluded.expires`;
  const isExpected = `id = $1 AND value = $2 AND ${IS_LIVE}`;
  const changes: Run = (sql, values) => database.write(`${sql} RETURNING 1`, values);

  const sweep = sweeper(async () => {
    const batch = `SELECT id FROM ${table} WHERE expires <= now() LIMIT ${SWEEP_ROWS} FOR UPDATE SKIP LOCKED`;
    while ((await changes(`DELETE FROM ${table} WHERE id = ANY (ARRAY (${batch}))`, [])).length === SWEEP_ROWS);
  });

  async function write(sql: string, ...values: string[]): Promise<boolean> {
    const rows = await changes(sql, values);
    sweep.startIfDue();
    return rows.length > 0;
  }

  async function get(key: string): Promise<string | undefined> {
    const [row] = await database.read(`SELECT value FROM ${table} WHERE id = $1 AND ${IS_LIVE}`, [idOf(key)]);
    return row && unescape(row[0] ?? '');
  }

  return {
    get,

    async set(key, value, lifetime) {
      await write(upsert, idOf(key), escape(key), escape(value), String(lifetime ?? ''));
    },

    async delete(key) {
      await write(`DELETE FROM ${table} WHERE id = $1`, idOf(key));
    },

    async *listByPrefix(prefix) {
      const escaped = escape(prefix);
      const start = escaped.slice(0, MAX_PLAIN_ID);
      // Page by page from the last ID, so that a slow reader holds no connection.
      for (let [from, comparison] = [start, '>=']; ; comparison = '>') {
        const rows = await database.read(
          `SELECT id, key, value FROM ${table}
            WHERE id ${comparison} $1 AND id < $2 AND left(key, length($3::text)) = $3 AND ${IS_LIVE}
            ORDER BY id LIMIT ${PAGE_ROWS}`,
          [from, start + AFTER_PRINTABLE, escaped],
        );
        for (const [, key, value] of rows) yield { key: unescape(key ?? ''), value: unescape(value ?? '') };
        if (rows.length < PAGE_ROWS) return;
        from = rows.at(-1)?.[0] ?? '';
      }
    },

    async compareAndSet(key, expected, next, lifetime) {
      const [id, ttl] = [idOf(key), String(lifetime ?? '')];
      if (expected === undefined) {
        if (next === undefined) return (await get(key)) === undefined;
        return write(`${upsert} WHERE old.expires <= now()`, id, escape(key), escape(next), ttl);
      }
      if (next === undefined) return write(`DELETE FROM ${table} WHERE ${isExpected}`, id, escape(expected));
      const update = `UPDATE ${table} SET value = $3, expires = ${expiry('$4')} WHERE ${isExpected}`;
      return write(update, id, escape(expected), escape(next), ttl);
    },

    async close() {
      database.close();
      await sweep.ended();
    },
  };
}
