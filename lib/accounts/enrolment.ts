/** Who is managed, and by which stores. */
import { InvalidInputError } from '../contracts/errors.js';
import { nameIn } from './evidence.js';
import type { Change, Run } from './run.js';

/** Notes everybody whom a store lists for the first time. Resolves to the IDs of the records that no listing has. */
export async function enrol(run: Run): Promise<Set<string>> {
  const { records, evidence } = run;
  const absent = new Set(await run.where('absent', (userId) => evidence.listedIn(userId) === undefined));
  for (const { people, mark } of evidence.finished) {
    const known = await run.where(
      `known to ${mark}`,
      (userId, { stores }) => stores.includes(mark) && people.has(userId),
    );
    if (known.length === people.size) continue;
    const add: Change = (record) =>
      record?.stores.includes(mark) ? record : { ...record, stores: [...(record?.stores ?? []), mark] };
    // First, so that the accounts are matched with the new records even after a kill.
    await run.summarise('accounts', undefined);
    await run.write(
      new Map(
        [...people.keys()]
          .filter((userId) => !records.get(userId)?.stores.includes(mark))
          .map((userId) => [userId, add]),
      ),
    );
  }
  return absent;
}

/** Whoever was listed by that store alone is no longer managed, unless there is a lock of ours to undo some day. */
export async function forgetStore(run: Run, name: string): Promise<void> {
  const inUse = new Set(run.evidence.finished.map(({ mark }) => mark));
  const isForgotten = (mark: string): boolean => nameIn(mark) === name && !inUse.has(mark);
  const forget: Change = (record) => {
    const stores = record?.stores.filter((mark) => !isForgotten(mark)) ?? [];
    return record && (stores.length > 0 || record.locked !== undefined) ? { ...record, stores } : undefined;
  };
  const concerned = [...run.records].filter(([, { stores }]) => stores.some(isForgotten));
  if (
    concerned.length === 0 ||
    [...run.evidence.snapshots].some(([{ target }, snapshot]) => target.name === name && typeof snapshot === 'string')
  )
    throw new InvalidInputError(`No store "${name}" is remembered that has left the config.`);
  await run.write(new Map(concerned.map(([userId]) => [userId, forget])));
}
