import { UnavailableError } from '../../lib/contracts/errors.js';
import { STATE } from '../../lib/contracts/part-names.js';

type Execute = (sql: string, values?: readonly string[]) => Promise<readonly (readonly (string | null)[])[]>;

const FORMAT = '1';
const NAME = 'matrix_identity_kit_state';
/** The row that holds the format. No key has this ID, since each backslash in one is followed by a `u`. */
const FORMAT_ID = '\\format';
/** Any number that other programs are unlikely to lock. */
const CREATION_LOCK = 7_308_604_897_068_083;
const RIGHTS = ['SELECT', 'INSERT', 'UPDATE', 'DELETE'];

const refusal = (reason: string): UnavailableError => new UnavailableError(STATE, reason);

/** The table that holds the state: making it, and finding out whether it can be used. */
export class StateTable {
  /** As it stands in a statement. */
  readonly name: string;
  readonly #schema: string | undefined;

  /** Without `schemas`, the role's search path decides. */
  constructor(schemas: string | undefined) {
    this.#schema = schemas?.split(',')[0]?.trim() || undefined;
    this.name = this.#schema === undefined ? NAME : `"${this.#schema.replaceAll('"', '""')}".${NAME}`;
  }

  async prepare(execute: Execute): Promise<void> {
    // Even IF NOT EXISTS needs the right to create.
    if (!(await this.inspect(execute))) await this.#create(execute);
    else if ((await this.#formatOf(execute)) !== undefined) return;
    await execute(`INSERT INTO ${this.name} (id, value) VALUES ($1, $2) ON CONFLICT DO NOTHING`, [FORMAT_ID, FORMAT]);
    await this.#formatOf(execute);
  }

  /** Whether it exists. Throws if it cannot be used, or cannot be made. It changes nothing. */
  async inspect(execute: Execute): Promise<boolean> {
    const [found] = await execute('SELECT to_regclass($1)', [this.name]);
    if (!found?.[0]) {
      const schema = "coalesce(nullif($1, ''), current_schema())";
      const allowed = await execute(
        `SELECT 1 FROM pg_namespace WHERE nspname = ${schema} AND has_schema_privilege(oid, 'CREATE')`,
        [this.#schema ?? ''],
      );
      if (allowed.length > 0) return false;
      throw refusal(
        `there is no table ${this.name}, and this role has no schema in which it may create it. ` +
          'Grant it CREATE on the schema, or create the table for it.',
      );
    }
    const lacking = await execute(
      "SELECT name FROM unnest(string_to_array($2, ',')) AS name WHERE NOT has_table_privilege($1::text, name)",
      [this.name, RIGHTS.join(',')],
    );
    if (lacking.length > 0)
      throw refusal(`this role lacks rights on the table ${this.name}. Grant it ${lacking.flat().join(', ')}.`);
    await this.#formatOf(execute);
    return true;
  }

  /** Sent together, the statements are one transaction. Without the lock, all but one of several kits would fail. */
  async #create(execute: Execute): Promise<void> {
    await execute(`
      SELECT pg_advisory_xact_lock(${CREATION_LOCK});
      CREATE TABLE IF NOT EXISTS ${this.name} (
        id text COLLATE "C" PRIMARY KEY, key text COLLATE "C", value text COLLATE "C" NOT NULL, expires timestamptz
      );
      CREATE INDEX IF NOT EXISTS ${NAME}_expires ON ${this.name} (expires) WHERE expires IS NOT NULL`);
  }

  /** Throws for any format but ours. A table that an administrator has just made has none. */
  async #formatOf(execute: Execute): Promise<string | undefined> {
    const [row] = await execute(`SELECT value FROM ${this.name} WHERE id = $1`, [FORMAT_ID]);
    if (!row || row[0] === FORMAT) return row && FORMAT;
    throw refusal(
      `the table ${this.name} has format ${Number(row[0])}, from a later version of the kit, and this one knows format ${FORMAT}. ` +
        'Upgrade the kit.',
    );
  }
}
