import { dirname, resolve } from 'node:path';
import { ConfigError } from '../../../lib/contracts/errors.js';
import type { Logger } from '../../../lib/contracts/logger.js';
import { type ImportCounts, importState } from '../../../lib/identity/import.js';
import { sections } from '../../../lib/identity/settings.js';
import { assemble } from '../../../lib/kit.js';
import { section } from '../../../lib/settings/section.js';
import { decodeOptions } from '../../../lib/settings/setting.js';
import { readConfig } from '../../config/load.js';
import { valueAt } from '../../config/variables.js';
import type { Address } from '../../sql/address.js';
import { locationOf } from '../../sql/location.js';
import { readDatabase } from './database.js';
import { readKeys } from './keys.js';

const LABELS = { keys: 'signing keys', invites: 'pending invites', terms: 'accepted terms', tokens: 'tokens' };

/** Where ma1sd's keys and database are, by its own settings. */
function sourcesIn(document: unknown, directory: string): { keys: string; database: Address | string } {
  const textAt = (key: string): string | undefined => {
    const value = valueAt(document, ...key.split('.'));
    return typeof value === 'string' && value !== '' ? value : undefined;
  };
  const problems: string[] = [];
  const required = (key: string): string =>
    textAt(key) ?? (problems.push(`"${key}" is missing. Copy it from ma1sd's config.`), '');

  const keys = resolve(directory, required('key.path'));
  const dialect = textAt('storage.backend')?.toLowerCase() === 'postgresql' ? 'postgresql' : 'sqlite';
  const key = `storage.provider.${dialect}`;
  const connection = required(`${key}.database`);
  const given = { connection, password: textAt(`${key}.password`), tls: {}, type: undefined, database: undefined };
  const location =
    connection &&
    locationOf(given, dialect, directory, (_, predicate) => problems.push(`"${key}.database" ${predicate}`));
  if (problems.length > 0 || !location) throw new ConfigError(problems);
  const database =
    typeof location === 'string' ? location : { ...location, user: textAt(`${key}.username`) ?? location.user };
  return { keys, database };
}

function describe({ imported, known, skipped }: ImportCounts): string {
  const others = Object.entries(skipped).map(([why, count]) => `${count} skipped (${why})`);
  return [`${imported} imported`, `${known} there already`, ...others].join(', ');
}

/** Copies what ma1sd has stored into the kit's state. Everything is read before anything is written. */
export async function importMa1sd(path: string, logger: Logger, json: boolean): Promise<void> {
  const { options, document } = await readConfig(path);
  const sources = sourcesIn(document, dirname(resolve(path)));
  const old = { keys: await readKeys(sources.keys), ...(await readDatabase(sources.database)) };
  const { identity, hashing, policy } = options;
  const settings = decodeOptions('import-ma1sd', section(sections), { identity, hashing, policy });
  const { kit, core } = assemble({ ...options, logger });
  try {
    const tallies = await importState(core, settings, old);
    if (json) console.log(JSON.stringify(tallies));
    else
      for (const [kind, label] of Object.entries(LABELS))
        console.log(`${label}: ${describe(tallies[kind as keyof typeof LABELS])}`);
  } finally {
    await kit.close();
  }
}
