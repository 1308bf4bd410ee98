import { type Pronunciation, setOf, type Sound } from './sound.js';

const VOWELS = setOf('aeiou');
const GLIDES = setOf('yw');
const NEAR_VOWELS = ['ae', 'ei', 'ou', 'ao', 'iy', 'uw'].map(setOf);
const NEAR_CONSONANTS = 'bp fv vw pf bv td tT kg kX Xh sz sS SC CJ JZ zZ zc sc Cc Ts'.split(' ').map(setOf);

/** What each difference costs. One wrong consonant is too much for any guess. */
const COST = {
  optional: 0.06,
  unwrittenVowel: 0.06,
  nearVowel: 0.25,
  otherVowel: 0.45,
  vowelBesideVowel: 0.25,
  vowel: 0.5,
  h: 0.3,
  glide: 0.4,
  nearConsonant: 0.45,
  consonant: 1.3,
};

const isVowel = (sound: Sound | undefined): boolean => sound !== undefined && (sound.set & VOWELS) !== 0;

function costOfChange(a: Sound, b: Sound): number {
  if (a.set & b.set) return 0;
  const joins = (pair: number): boolean => (pair & a.set) !== 0 && (pair & b.set) !== 0;
  if (NEAR_VOWELS.some(joins)) return COST.nearVowel;
  if (isVowel(a) && isVowel(b)) return COST.otherVowel;
  return NEAR_CONSONANTS.some(joins) ? COST.nearConsonant : COST.consonant;
}

/** For each sound, what it costs that the other word lacks it. */
function costsOfLoss({ sounds, omitsVowels }: Pronunciation, other: Pronunciation): number[] {
  return sounds.map((sound, at) => {
    const [before, after] = [sounds[at - 1], sounds[at + 1]];
    if (sound.isOptional) return COST.optional;
    // Even those scripts mark a vowel at either end of a word.
    if (isVowel(sound) && other.omitsVowels && !omitsVowels && before && after) return COST.unwrittenVowel;
    if (sound.set & (VOWELS | GLIDES) && (isVowel(before) || isVowel(after))) return COST.vowelBesideVowel;
    if (isVowel(sound)) return COST.vowel;
    if (sound.set & GLIDES) return COST.glide;
    return sound.letters === 'h' ? COST.h : COST.consonant;
  });
}

/** How differently two words sound: 0 if they may sound the same, and about 1 for a wrong consonant. */
export const soundDistance = (a: Pronunciation, b: Pronunciation): number => distancesToBeginnings(a, b).at(-1) ?? 0;

/** The same for a word that is not finished, and the beginning of another. */
export function distanceToBeginning(begun: Pronunciation, whole: Pronunciation): number {
  const last = begun.sounds.at(-1);
  // More will follow, so a script that leaves vowels out need not show this one.
  const isUnwritten = last && whole.omitsVowels && isVowel(last) && begun.sounds.length > 1;
  const sounds = isUnwritten ? begun.sounds.with(-1, { ...last, isOptional: true }) : begun.sounds;
  return Math.min(...distancesToBeginnings({ ...begun, sounds }, whole).slice(1));
}

function distancesToBeginnings(a: Pronunciation, b: Pronunciation): number[] {
  const [lossesOfA, lossesOfB] = [costsOfLoss(a, b), costsOfLoss(b, a)];
  // The cost of turning what has been read of `a` into each beginning of `b`.
  const costs = [0];
  for (const loss of lossesOfB) costs.push((costs.at(-1) ?? 0) + loss);
  for (const [row, sound] of a.sounds.entries()) {
    const loss = lossesOfA[row] ?? 0;
    let diagonal = costs[0] ?? 0;
    let left = (costs[0] = diagonal + loss);
    for (const [column, other] of b.sounds.entries()) {
      const above = costs[column + 1] ?? 0;
      left = Math.min(diagonal + costOfChange(sound, other), above + loss, left + (lossesOfB[column] ?? 0));
      costs[column + 1] = left;
      diagonal = above;
    }
  }
  return costs;
}
