/** Who is managed, and by which stores. */
import { InvalidInputError } from '../contracts/errors.js';
import { Pacer } from '../runtime/pacer.js';
import { nameIn } from './evidence.js';
import type { Change, Run } from './run.js';

/** Notes everybody whom a store lists for the first time. Resolves to the IDs of the records that no listing has. */
export async function enrol(run: Run): Promise<Set<string>> {
  const { records, evidence } = run;
  const pacer = new Pacer(run.mode.signal);
  const absent = new Set<string>();
  const known = evidence.finished.map(() => 0);
  let count = 0;
  for (const [userId, { stores }] of records) {
    let [at, isListed] = [0, false];
    for (const { people, mark } of evidence.finished) {
      if (people.has(userId)) {
        isListed = true;
        if (stores.includes(mark)) known[at] = (known[at] ?? 0) + 1;
      }
      at++;
    }
    if (!isListed && evidence.listedIn(userId) === undefined) absent.add(userId);
    if (++count % 1024 === 0 && pacer.due) await pacer.rest();
  }

  for (const [at, { people, mark }] of evidence.finished.entries()) {
    if (known[at] === people.size) continue;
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
