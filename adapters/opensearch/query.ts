import type { IndexQuery } from '../../lib/contracts/search-index.js';
import type { Condition } from '../../lib/contracts/search-terms.js';
import { isKeyTest } from '../../lib/search/conditions.js';
import { lookupOf } from './tokens.js';

/** All the plain look-ups among alternatives become one `terms` query, which is far cheaper than a clause each. */
function anyOf(condition: Condition): object {
  const tokens = new Set<string>();
  const should: object[] = [];
  const gather = (each: Condition): void => {
    if (each.op === 'any') each.of.forEach(gather);
    else if (!isKeyTest(each)) should.push(clauseOf(each));
    else {
      const lookup = lookupOf(each);
      if (typeof lookup === 'string') should.push({ prefix: { tokens: lookup } });
      else for (const token of lookup) tokens.add(token);
    }
  };
  gather(condition);
  if (tokens.size > 0 || should.length === 0) should.push({ terms: { tokens: [...tokens] } });
  return should.length === 1 && should[0] ? should[0] : { bool: { should } };
}

const clauseOf = (condition: Condition): object =>
  condition.op === 'all' ? { bool: { filter: condition.of.map(clauseOf) } } : anyOf(condition);

/** Each level scores a constant, and a person gets the best of theirs: the number of levels, less its position. */
export function queryOf({ levels, only, unless }: IndexQuery): object {
  const queries = levels.map((level, at) => ({
    constant_score: { filter: clauseOf(level), boost: levels.length - at },
  }));
  return {
    bool: { must: { dis_max: { queries } }, filter: only && clauseOf(only), must_not: unless && clauseOf(unless) },
  };
}

export const levelOf = ({ levels }: IndexQuery, score: number): number => levels.length - Math.round(score);
