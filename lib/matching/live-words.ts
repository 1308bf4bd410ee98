const SEPARATORS = /[\s,;|()[\]{}<>"“”„«»，、；（）]+/u;
const LOOSE_PUNCTUATION = /^[.:!?'‘’/\p{Pd}]+|[.:!?'‘’/\p{Pd}]+$/gu;

/**
 * The words of a term, for a backend that compares letter by letter: `Lee, Sam (IT)` has three. What stands inside a word, as in
 * `O'Connor` or `kim@corp.example`, stays.
 */
export const searchWords = (term: string): string[] =>
  term
    .split(SEPARATORS)
    .map((word) => word.replace(LOOSE_PUNCTUATION, ''))
    .filter((word) => word !== '');
