// How well people are found by the spellings that others really use. The name parts are other people's data, and not in this project.
import { readFileSync } from 'node:fs';
import { kitOver } from './engines.js';
import { table, target } from './measure.js';
import { mean } from './questions.js';
import { people, queries, strangers } from './real-names.js';

const { NAME_PARTS, SEED = 1 } = process.env;
if (!NAME_PARTS) throw new Error('Set NAME_PARTS to the file of name parts. docs/performance.md says what it holds.');
const seed = Number(SEED);
const data = JSON.parse(readFileSync(NAME_PARTS, 'utf8'));
const staff = people(data, 100_000, seed);
const { kit } = await kitOver(() =>
  staff.map(({ localpart, name, email }) => ({
    id: localpart,
    displayName: name,
    threepids: [{ medium: 'email', address: email }],
  })),
);
const search = async (term) => (await kit.directory.search({ term })).results;

const places = new Map();
for (const { kind, term, found } of queries(data, staff, 150, seed + 1)) {
  const place = (await search(term)).findIndex(({ userId }) => found({ user_id: userId }));
  places.set(kind, [...(places.get(kind) ?? []), place]);
}
const share = (values, holds) => mean(values.map((value) => (holds(value) ? 100 : 0)));
const rows = [...places].map(([kind, each]) => [
  kind,
  share(each, (place) => place >= 0),
  share(each, (place) => place === 0),
]);
const [ten, first] = [1, 2].map((column) => mean(rows.map((row) => row[column])));

const rowsForAbsent = [];
for (const { term } of strangers(data, staff, 300, seed + 2)) rowsForAbsent.push((await search(term)).length);

const keysNeeded = [];
for (const { name } of staff.filter((_, at) => at % 50 === 0)) {
  const letters = [...name];
  const isShown = async (count) =>
    (await search(letters.slice(0, count).join(''))).slice(0, 5).some((row) => row.displayName === name);
  let count = 1;
  while (count < letters.length && !(await isShown(count))) count++;
  keysNeeded.push(count);
}
await kit.close();

table(['Typed', 'In the first ten', 'First'], [...rows, ['**Mean**', ten, first]]);
target('in the first ten, %', ten, { atLeast: 88 });
target('first, %', first, { atLeast: 85 });
target(
  'absent people who get rows, %',
  share(rowsForAbsent, (count) => count > 0),
  { atMost: 15 },
);
target('keys until somebody is in the first five', mean(keysNeeded), { atMost: 5.7 });
