import { fold } from './folding.js';
import { type Group, joinWords, type Word } from './words.js';

function phraseOf(groups: readonly Group[]): string {
  let phrase = '';
  let previous: Word | undefined;
  for (const group of groups) {
    for (const word of group) {
      if (previous && !(previous.unspaced && word.unspaced)) phrase += ' ';
      phrase += fold(word.typed);
      previous = word;
    }
  }
  return phrase;
}

/** A whole name in plain form: with its punctuation as spaces, and left out. */
export function plainNames(groups: readonly Group[]): [apart: string, ...others: string[]] {
  const apart = phraseOf(groups);
  if (groups.every((group) => group.length === 1)) return [apart];
  const joined = groups.map((group) => {
    const word = joinWords(group);
    return word ? [word] : group;
  });
  return [apart, phraseOf(joined)];
}
