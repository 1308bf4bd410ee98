/** The process behind a `SqliteSession`. It ends with its parent's channel. */
import Sqlite from 'better-sqlite3';
import { NO_ROWS, PAGE_ROWS, type Row, type Table, textOf } from './session.js';

export type Question =
  | {
      readonly op: 'query';
      readonly file: string;
      readonly sql: string;
      readonly values: readonly string[];
      readonly limit: number;
    }
  | { readonly op: 'list'; readonly file: string; readonly sql: string }
  | { readonly op: 'next' };

export type Reply = { readonly table: Table } | { readonly error: string; readonly isQuery: boolean };

let nextPage = (): Table => NO_ROWS;

const open = (file: string): Sqlite.Database => new Sqlite(file, { readonly: true, fileMustExist: true });

function read(database: Sqlite.Database, sql: string, values: readonly unknown[], limit: number): Table {
  const statement = database.prepare<unknown[], unknown[]>(sql).raw().safeIntegers();
  const rows: Row[] = [];
  for (const row of statement.iterate(...values)) if (rows.push(row.map(textOf)) >= limit) break;
  return { columns: statement.columns().map(({ name }) => name), rows };
}

function answer(question: Question): Table {
  if (question.op === 'next') return nextPage();
  // Anew each time, since an export may have put another file in its place.
  const database = open(question.file);
  if (question.op === 'query') {
    try {
      return read(database, question.sql, question.values, question.limit);
    } finally {
      database.close();
    }
  }

  // Copied to a temporary file at once: a reader that took its time would keep the file's owner from writing.
  database.pragma('temp_store = FILE');
  database.exec(`CREATE TEMP TABLE kit_listing AS ${question.sql}`);
  // The copy has renamed those that repeat.
  const columns = database
    .prepare(question.sql)
    .columns()
    .map(({ name }) => name);
  let seen = 0;
  nextPage = () => {
    const page = read(database, 'SELECT * FROM temp.kit_listing WHERE _rowid_ > ? ORDER BY _rowid_', [seen], PAGE_ROWS);
    seen += page.rows.length;
    return { columns, rows: page.rows };
  };
  return NO_ROWS;
}

process.on('message', (question: Question) => {
  let reply: Reply;
  try {
    reply = { table: answer(question) };
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    const isQuery = code === 'SQLITE_ERROR' || code === 'SQLITE_READONLY' || /statement|raw\(\)/.test(message);
    reply = { error: message.split('\n')[0] ?? '', isQuery };
  }
  process.send?.(reply);
});
