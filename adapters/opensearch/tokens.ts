/**
 * Keys as the engine's tokens, and tests as look-ups of those. Beginnings, insides and typos are spelt out when a
 * person is written, because the engine's own fuzzy and phrase-prefix queries try only the first 50 words that fit.
 * Any change here is a new format.
 */
import type { Field, Keys, KeyTest } from '../../lib/contracts/search-terms.js';
import { FUZZY_FIELDS, TYPO_LENGTH } from '../../lib/matching/conditions.js';
import { FIELDS } from '../../lib/matching/keys.js';

const CODES: Readonly<Record<Field, string>> = {
  id: 'i',
  address: 'a',
  name: 'n',
  plainName: 'N',
  word: 'w',
  plainWord: 'W',
  joined: 'j',
  spelling: 's',
  sound: 'o',
  run: 'r',
  plainRun: 'R',
  tag: 't',
};

// Longer texts are rare in a term, and go by the engine's prefix query, which has no cap.
const MAX_PIECE = 12;
const MIN_INSIDE = 3;

/** Whether such a beginning is a token of its own. */
function isSpeltOut(field: Field, start: string): boolean {
  if (field === 'address') return start.endsWith('@');
  if (field === 'name' || field === 'plainName' || field === 'tag') return false;
  return start.length <= MAX_PIECE || (field === 'id' && start.endsWith(':'));
}

/** The word with `drop` characters at `at` replaced by a mark that stands for any. */
const blanked = (word: string, at: number, drop: number): string => `~${word.slice(0, at)}*${word.slice(at + drop)}`;

export function tokensOf(keys: Keys): string[] {
  const tokens = new Set<string>();
  for (const field of FIELDS) {
    const code = CODES[field];
    for (const key of keys[field]) {
      tokens.add(`${code}=${key}`);
      for (let end = 1; end <= key.length; end++)
        if (isSpeltOut(field, key.slice(0, end))) tokens.add(`${code}^${key.slice(0, end)}`);
      if (field === 'word' || field === 'plainWord') {
        for (let from = 0; from + MIN_INSIDE <= key.length; from++) {
          for (let end = from + MIN_INSIDE; end <= Math.min(key.length, from + MAX_PIECE); end++)
            tokens.add(`${code}+${key.slice(from, end)}`);
          if (key.length - from > MAX_PIECE) tokens.add(`${code}+${key.slice(from)}`);
        }
      }
      // A term with a typo has no digit, so a key with two is never one edit away.
      if (FUZZY_FIELDS.includes(field) && key.length >= TYPO_LENGTH - 1 && !/\d.*\d/.test(key)) {
        tokens.add(`~${key}`);
        for (let at = 0; key.length >= TYPO_LENGTH && at < key.length; at++) tokens.add(blanked(key, at, 1));
      }
    }
  }
  // A piece that splits a surrogate pair is in no term.
  return [...tokens].filter((token) => token.isWellFormed());
}

function nearTokens(text: string): string[] {
  const tokens: string[] = [];
  for (let at = 0; at <= text.length; at++) {
    tokens.push(blanked(text, at, 0));
    if (text.length < TYPO_LENGTH || at === text.length) continue;
    tokens.push(blanked(text, at, 1), `~${text.slice(0, at)}${text.slice(at + 1)}`);
    if (at + 1 < text.length)
      tokens.push(`~${text.slice(0, at)}${text.charAt(at + 1)}${text.charAt(at)}${text.slice(at + 2)}`);
  }
  return tokens;
}

/** The tokens of which a person must have one; or the start of such a token. */
export function lookupOf(test: KeyTest): readonly string[] | string {
  const { text } = test;
  if (test.op === 'near') return nearTokens(text);
  const code = CODES[test.field];
  if (test.op === 'equals') return [`${code}=${text}`];
  if (test.op === 'prefix') return isSpeltOut(test.field, text) ? [`${code}^${text}`] : `${code}=${text}`;
  return text.length <= MAX_PIECE ? [`${code}+${text}`] : `${code}+${text}`;
}
