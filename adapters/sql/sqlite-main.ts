/** The process behind a `SqliteSession`. It ends with its parent's channel. */
import Sqlite from 'better-sqlite3';
import { tooManyBytes } from '../wire/reply-meter.js';
import { NO_ROWS, PAGE_ROWS, QueryError, type Row, type Table, textOf } from './session.js';

export interface Source {
  readonly file: string;
  readonly maxResponseBytes: number;
}

export type Question =
  | (Source & {
      readonly op: 'query';
      readonly sql: string;
      readonly values: readonly string[];
      readonly limit: number;
    })
  | (Source & { readonly op: 'list'; readonly sql: string })
  | { readonly op: 'next' };

export type Reply = { readonly table: Table } | { readonly error: string; readonly isQuery: boolean };

let nextPage = (): Table => NO_ROWS;

const open = (file: string): Sqlite.Database => new Sqlite(file, { readonly: true, fileMustExist: true });

function read(
  database: Sqlite.Database,
  sql: string,
  values: readonly unknown[],
  most: { rows: number; bytes: number },
): Table {
  const statement = database.prepare<unknown[], unknown[]>(sql).raw().safeIntegers();
  const rows: Row[] = [];
  let bytes = 0;
  for (const cells of statement.iterate(...values)) {
    const row = cells.map(textOf);
    for (const text of row) bytes += Buffer.byteLength(text ?? '');
    if (bytes > most.bytes) throw new QueryError(tooManyBytes(most.bytes));
    if (rows.push(row) >= most.rows) break;
  }
  return { columns: statement.columns().map(({ name }) => name), rows };
}

function answer(question: Question): Table {
  if (question.op === 'next') return nextPage();
  // Anew each time, since an export may have put another file in its place.
  const database = open(question.file);
  const bytes = question.maxResponseBytes;
  if (question.op === 'query') {
    try {
      return read(database, question.sql, question.values, { rows: question.limit, bytes });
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
    const page = read(database, 'SELECT * FROM temp.kit_listing WHERE _rowid_ > ? ORDER BY _rowid_', [seen], {
      rows: PAGE_ROWS,
      bytes,
    });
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
    const isQuery =
      error instanceof QueryError ||
      code === 'SQLITE_ERROR' ||
      code === 'SQLITE_READONLY' ||
      /statement|raw\(\)/.test(message);
    reply = { error: message.split('\n')[0] ?? '', isQuery };
  }
  process.send?.(reply);
});
