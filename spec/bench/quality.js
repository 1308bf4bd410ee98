import { ENGINES } from './engines.js';
import { table, target } from './measure.js';
import { people } from './people.js';
import { EXACT, mean, questions, scores } from './questions.js';

const everybody = [...people(100_000)];
const users = new Map(everybody.map(({ user }) => [user.id, user]));
// An ID or an address takes the other engines about a second, since everybody shares its domain.
const kinds = questions(everybody).map(({ kind, asked }) => ({
  kind,
  asked: EXACT.has(kind) ? asked.slice(0, 50) : asked,
}));

const columns = [];
for (const build of Object.values(ENGINES)) {
  const search = await build(() => users.values());
  columns.push(await scores(kinds, async (term) => (await search(term)).map((id) => users.get(id))));
  await search.kit?.close();
}

table(
  ['Typed', ...Object.keys(ENGINES)],
  [...kinds.map(({ kind }, at) => [kind, ...columns.map((column) => column[at])]), ['**Mean**', ...columns.map(mean)]],
);
target('found overall, %', mean(columns[0]), { atLeast: 98 });
target('found in the worst kind, %', Math.min(...columns[0]), { atLeast: 95 });
