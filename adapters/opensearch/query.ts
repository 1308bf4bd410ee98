import type { IndexQuery } from '../../lib/contracts/search-index.js';
import type { Condition } from '../../lib/contracts/search-terms.js';
import { isKeyTest } from '../../lib/matching/conditions.js';
import { lookupOf } from './tokens.js';

/**
 * All the plain look-ups among alternatives become one `terms` query, which is far cheaper than a clause each. It leaves out
 * the tokens in `asked`, and adds its own there.
 */
function anyOf(condition: Condition, asked = new Set<string>()): object {
  const tokens = new Set<string>();
  const should: object[] = [];
  const gather = (each: Condition): void => {
    if (each.op === 'any') each.of.forEach(gather);
    else if (!isKeyTest(each)) should.push(clauseOf(each));
    else {
      const lookup = lookupOf(each);
      if (typeof lookup === 'string') should.push({ prefix: { tokens: lookup } });
      else for (const token of lookup) if (!asked.has(token)) tokens.add(token);
    }
  };
  gather(condition);
  for (const token of tokens) asked.add(token);
  if (tokens.size > 0) should.push({ terms: { tokens: [...tokens] } });
  return should.length > 1 ? { bool: { should } } : (should[0] ?? { match_none: {} });
}

const clauseOf = (condition: Condition): object =>
  condition.op === 'all' ? { bool: { filter: condition.of.map(clauseOf) } } : anyOf(condition);

// The engine refuses a query of more than 1,024 clauses. It counts each token of a short `terms` query as one.
const MAX_CLAUSES = 700;

const clausesIn = (condition: Condition | undefined): number =>
  !condition
    ? 0
    : isKeyTest(condition)
      ? 1 + (condition.op === 'near' ? 15 : 0)
      : condition.of.reduce((sum, each) => sum + clausesIn(each), 0);

const within = ({ only, unless }: IndexQuery, must: object): object =>
  (only ?? unless) ? { bool: { must, filter: only && clauseOf(only), must_not: unless && clauseOf(unless) } } : must;

const has = (condition: Condition, ...ops: Condition['op'][]): boolean =>
  ops.includes(condition.op) || (!isKeyTest(condition) && condition.of.some((each) => has(each, ...ops)));

const isTag = (condition: Condition): boolean => condition.op === 'equals' && condition.field === 'tag';

/** Whether it asks for two words together somewhere. A tag, such as being local, narrows the matches too little to count. */
function joinsWords(condition: Condition): boolean {
  if (isKeyTest(condition)) return false;
  const { op, of } = condition;
  return (op === 'all' && of.filter((each) => !isTag(each)).length > 1) || of.some(joinsWords);
}

/**
 * The engine's time goes with the number of clauses, and all the levels together have hundreds. A term of several words
 * mostly has few matches, so this asks for all of them, unranked. `undefined` for a term of one word.
 */
export function everybodyOf(query: IndexQuery): object | undefined {
  const { anyLevel, only, unless } = query;
  const fits = clausesIn(anyLevel) + clausesIn(only) + clausesIn(unless) <= MAX_CLAUSES;
  return fits && joinsWords(anyLevel) ? within(query, { constant_score: { filter: clauseOf(anyLevel) } }) : undefined;
}

/**
 * The query for the levels from `first` on, and the level after them. The first stage ends before the dear levels,
 * which a term with many matches seldom needs; a later one takes as many as fit. Each level scores a
 * constant and a person gets the best of theirs, which `levelOf` reads.
 */
export function stageOf(query: IndexQuery, first: number): { query: object; end: number } {
  const { levels, only, unless } = query;
  const queries: object[] = [];
  const asked = new Set<string>();
  let clauses = clausesIn(only) + clausesIn(unless);
  for (const level of levels.slice(first)) {
    clauses += clausesIn(level);
    if ((clauses > MAX_CLAUSES || (first === 0 && has(level, 'contains', 'near'))) && queries.length > 0) break;
    // Whoever has a token that is enough for a better level stands there, so this one need not look for it again.
    const filter = anyOf(level, asked);
    queries.push({ constant_score: { filter, boost: levels.length - first - queries.length } });
  }
  return { query: within(query, { dis_max: { queries } }), end: first + queries.length };
}

export const levelOf = ({ levels }: IndexQuery, score: number): number => levels.length - Math.round(score);
