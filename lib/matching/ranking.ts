import { type Analysis, isLocalTier, type Query } from './analyzer.js';
import { holds } from './conditions.js';
import type { MatchKind } from './levels.js';

/** Where a person stands in the results. */
export interface Rank {
  /** `undefined` when we cannot see why they match. */
  readonly kind: MatchKind | undefined;
  readonly level: number;
  readonly tier: number;
  readonly userId: string;
}

export interface RankingRules {
  /** Local users go first, however they match. */
  readonly preferLocal?: boolean;
  /** A store says that the term is this person's address. */
  readonly ownsAddress?: boolean;
}

export function rankOf({ levels }: Query, analysis: Analysis, rules: RankingRules = {}): Rank {
  const found = levels.findIndex(
    ({ kind, condition }) => (kind === 'address' && rules.ownsAddress) || holds(condition, analysis.keys),
  );
  return rankAt({ levels }, found < 0 ? levels.length : found, analysis, rules);
}

/** For somebody whose level is known. */
export function rankAt(
  { levels }: Pick<Query, 'levels'>,
  level: number,
  { tier, userId }: Omit<Analysis, 'keys'>,
  rules: RankingRules,
): Rank {
  const handicap = rules.preferLocal && !isLocalTier(tier) ? levels.length + 1 : 0;
  return { kind: levels[level]?.kind, level: level + handicap, tier, userId };
}

export const byRank = (a: Omit<Rank, 'kind'>, b: Omit<Rank, 'kind'>): number =>
  a.level - b.level || a.tier - b.tier || (a.userId < b.userId ? -1 : a.userId > b.userId ? 1 : 0);
