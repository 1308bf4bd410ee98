import { type Analysis, isLocalTier } from './analysis.js';
import { holds } from './conditions.js';
import type { GuessKind } from './guesses/guesses.js';
import type { MatchKind } from './levels.js';
import type { Query } from './query.js';

const STAGES = ['expected', 'otherwise', 'loose', 'guesses'] as const;

export type StageName = (typeof STAGES)[number];

/** Where a person stands in the results. */
export interface Rank {
  /** `undefined` when we cannot see why they match. */
  readonly kind: MatchKind | GuessKind | undefined;
  readonly stage: StageName | undefined;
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

const FIRST_LEVEL = { expected: 0, otherwise: 50, loose: 100, guesses: 200, none: 300, remote: 400 };

/** With these, an index cannot tell that each word of the term has one of its own. */
const LENIENT: readonly Rank['kind'][] = ['spelling', 'script', 'nickname', 'inside', 'typo'];

function rankFrom(
  person: Analysis,
  stage: Rank['stage'],
  kind: Rank['kind'],
  level: number,
  rules: RankingRules,
): Rank {
  const { tier, userId } = person;
  const handicap = rules.preferLocal && !isLocalTier(tier) ? FIRST_LEVEL.remote : 0;
  return { kind, stage, level: FIRST_LEVEL[stage ?? 'none'] + level + handicap, tier, userId };
}

/** The best rank that somebody on that level can have. `confirm` settles it. */
export const rankAt = (query: Query, stage: StageName, level: number, person: Analysis, rules: RankingRules): Rank =>
  rankFrom(person, stage, query[stage].levels[level]?.kind, stage === 'guesses' ? -1 : level, rules);

export const needsConfirming = (query: Query, { stage, kind }: Rank): boolean =>
  stage === 'guesses' || (query.hasSeveralWords && LENIENT.includes(kind));

/** The rank of somebody on that level, or `undefined` if a closer look shows that they do not match. */
export function confirm(
  query: Query,
  stage: StageName,
  level: number,
  person: Analysis,
  rules: RankingRules,
): Rank | undefined {
  if (stage === 'guesses') {
    const verdict = query.guesses.judge(level, person);
    return verdict && rankFrom(person, stage, verdict.kind, verdict.cost, rules);
  }
  const rank = rankAt(query, stage, level, person, rules);
  return !needsConfirming(query, rank) || query.hasOwnWords(person.wordKeys) ? rank : undefined;
}

export function rankOf(query: Query, person: Analysis, rules: RankingRules = {}): Rank {
  for (const stage of STAGES) {
    const level = query[stage].levels.findIndex(
      ({ kind, condition }) => (kind === 'address' && rules.ownsAddress) || holds(condition, person.keys),
    );
    const rank = level < 0 ? undefined : confirm(query, stage, level, person, rules);
    if (rank) return rank;
  }
  return rankFrom(person, undefined, undefined, 0, rules);
}

/** Whether the loose stage counts, given the best of those before it. It does not once several words have found somebody outright. */
export const wantsLoose = (query: Query, found: readonly Rank[]): boolean =>
  !query.hasSeveralWords || !found.some(({ stage }) => stage === 'expected');

export const wantsGuesses = (found: readonly Rank[]): boolean => found.every(({ stage }) => stage === 'guesses');

export const stagesThatCount = (query: Query, found: readonly Rank[]): Record<StageName, boolean> => ({
  expected: true,
  otherwise: true,
  loose: wantsLoose(query, found),
  guesses: wantsGuesses(found),
});

/** Of everybody's ranks, those that a search gives. */
export function counted(query: Query, ranks: readonly Rank[]): Rank[] {
  const found = ranks.filter(({ kind }) => kind);
  const counts = stagesThatCount(query, found);
  return found.filter(({ stage }) => stage && counts[stage]).sort(byRank);
}

type Place = Pick<Rank, 'level' | 'tier' | 'userId'>;

export const byRank = (a: Place, b: Place): number =>
  a.level - b.level || a.tier - b.tier || (a.userId < b.userId ? -1 : a.userId > b.userId ? 1 : 0);
