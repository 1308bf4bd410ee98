// How well people are found by the spellings that others really use. The name parts are other people's data, and not in this project.
import { readFileSync } from 'node:fs';
import anyAscii from 'any-ascii';
import { ENGINES, kitOver } from './engines.js';
import { table, target } from './measure.js';
import { mean } from './questions.js';
import { people, queries, strangers } from './real-names.js';

const { NAME_PARTS, SEED = 1 } = process.env;
if (!NAME_PARTS) throw new Error('Set NAME_PARTS to the file of name parts. docs/performance.md says what it holds.');
const seed = Number(SEED);
const data = JSON.parse(readFileSync(NAME_PARTS, 'utf8'));
const staff = people(data, 100_000, seed);
const users = () =>
  staff.map(({ localpart, name, email }) => ({
    id: localpart,
    displayName: name,
    threepids: [{ medium: 'email', address: email }],
  }));
const [asked, absent] = [queries(data, staff, 150, seed + 1), strangers(data, staff, 300, seed + 2)];
const share = (values, holds) => mean(values.map((value) => (holds(value) ? 100 : 0)));

/** Percentages: for each kind and their mean, in the first ten and first; and of absent people, those who get rows. */
async function score(find) {
  const places = new Map();
  for (const { kind, term, found } of asked) {
    const place = (await find(term)).findIndex((id) => found({ user_id: id }));
    places.set(kind, [...(places.get(kind) ?? []), place]);
  }
  const rows = [...places].map(([kind, each]) => [
    kind,
    share(each, (place) => place >= 0),
    share(each, (place) => place === 0),
  ]);
  const counts = [];
  for (const { term } of absent) counts.push((await find(term)).length);
  const [ten, first] = [1, 2].map((column) => mean(rows.map((row) => row[column])));
  return { rows, ten, first, strangers: share(counts, (count) => count > 0) };
}

const find = await kitOver(users);
const { kit } = find;
const ours = await score(find);
const search = async (term) => (await kit.directory.search({ term })).results;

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

const scores = {
  'The kit': ours,
  MiniSearch: await score(ENGINES.MiniSearch(users, false, anyAscii)),
  FlexSearch: await score(ENGINES.FlexSearch(users)),
};
table(['Typed', 'In the first ten', 'First'], ours.rows);
table(
  ['Mean of all kinds', 'In the first ten', 'First', 'Absent people who get rows'],
  Object.entries(scores).map(([name, { ten, first, strangers }]) => [name, ten, first, strangers]),
);
target('in the first ten, %', ours.ten, { atLeast: 88 });
target('first, %', ours.first, { atLeast: 85 });
target('absent people who get rows, %', ours.strangers, { atMost: 15 });
target('keys until somebody is in the first five', mean(keysNeeded), { atMost: 5.7 });
