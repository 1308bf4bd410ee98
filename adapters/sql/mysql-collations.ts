import { CollationError } from './mysql-errors.js';
import { QueryError } from './session.js';
import { compile } from './statement.js';
import { tokenise } from './tokens.js';

// Setting collation_connection would reach the query's literals, but not its values.
const collation = (name: string): string => `NAMES utf8mb4 COLLATE ${name}`;

const USUAL = collation('utf8mb4_general_ci');
const SERVERS_OWN = 'NAMES utf8mb4';
/** Gives way to every collation of utf8mb4, so it suits views that differ. It lacks the letters above U+FFFF. */
const YIELDING = 'character_set_connection = utf8mb3';

const MEND = 'Give both sides one collation: CONVERT(column USING utf8mb4) COLLATE utf8mb4_general_ci.';

/** The settings under which the clash that a message describes may go away. */
function settingsFor(message: string): string[] {
  const named = new Set(message.match(/(?<=\()utf8mb4_\w+(?=,)/g));
  // For a UNION, or more than three operands, the server names none.
  const isClash = named.size > 1 || message.includes('collations for operation');
  return isClash ? [...Array.from(named, collation), SERVERS_OWN, YIELDING] : [];
}

/**
 * The server converts a value to its column's character set, and fails at a letter which that lacks, or if the column is a
 * CONCAT of several collations. With a collation of the value's own, it converts the column instead. Only a pattern may ignore
 * case and accents, lest `kīm` be taken for `kim`.
 */
function withOwnCollations(sql: string, values: readonly string[]): string {
  const statement = compile(sql, 'mysql');
  if (typeof statement === 'string') return sql;
  let count = 0;
  const pieces = tokenise(sql, 'mysql')?.map(({ kind, source }) => {
    if (kind !== 'parameter') return source;
    const at = count++;
    const isPattern = statement.parameters[at]?.escape !== undefined;
    if (!isPattern && !/\P{ASCII}/u.test(values[at] ?? '')) return source;
    return ` (CONVERT(? USING utf8mb4) COLLATE ${isPattern ? 'utf8mb4_general_ci' : 'utf8mb4_bin'}) `;
  });
  return pieces?.join('') ?? sql;
}

/**
 * Finds the collation under which each query runs on one connection. A literal in a view keeps the collation of whoever made
 * the view, and cannot be compared with a value of another, so no one setting suits every database.
 */
export class Collations {
  readonly #set: (assignment: string) => Promise<unknown>;
  readonly #found = new Map<string, string>();
  #current = USUAL;

  constructor(set: (assignment: string) => Promise<unknown>) {
    this.#set = set;
  }

  /** Calls `attempt` with the query, again and again while it fails for a collation and there is another to try. */
  async run<T>(sql: string, values: readonly string[], attempt: (sql: string) => Promise<T>): Promise<T> {
    let outcome = await this.#search(sql, values, attempt);
    if (outcome instanceof CollationError) {
      const rewritten = withOwnCollations(sql, values);
      if (rewritten !== sql) outcome = await this.#search(rewritten, values, attempt);
    }
    if (outcome instanceof CollationError) throw new QueryError(`${outcome.message}. ${MEND}`);
    return outcome;
  }

  async #search<T>(
    sql: string,
    values: readonly string[],
    attempt: (sql: string) => Promise<T>,
  ): Promise<T | CollationError> {
    const needsFourBytes = [sql, ...values].some((text) => /[\u{10000}-\u{10ffff}]/u.test(text));
    const settings = new Set([this.#found.get(sql) ?? USUAL, USUAL]);
    let first: CollationError | undefined;
    for (const setting of settings) {
      if (setting === YIELDING && needsFourBytes) continue;
      if (setting !== this.#current) await this.#set(setting);
      this.#current = setting;
      try {
        const result = await attempt(sql);
        this.#found.set(sql, setting);
        return result;
      } catch (error) {
        if (!(error instanceof CollationError)) throw error;
        first ??= error;
        for (const other of settingsFor(error.message)) settings.add(other);
      }
    }
    return first as CollationError;
  }
}
