import { latinLetters } from '../folding.js';
import { arabic } from './arabic.js';
import { cyrillic } from './cyrillic.js';
import { devanagari } from './devanagari.js';
import { greek } from './greek.js';
import { han } from './han.js';
import { hangul } from './hangul.js';
import { hebrew } from './hebrew.js';
import { kana } from './kana.js';
import { pronounceLatin } from './latin.js';
import type { Alphabet, Syllabary } from './script.js';
import { thai } from './thai.js';

/** any-ascii writes these as their owners do. */
const armenianAndGeorgian: Alphabet = {
  letters: /[\p{sc=Armn}\p{sc=Geor}]/u,
  romanise: (word) => [latinLetters(word)],
  pronounce: (word) => pronounceLatin(latinLetters(word)),
};

export const ALPHABETS: readonly Alphabet[] = [cyrillic, greek, arabic, hebrew, devanagari, thai, armenianAndGeorgian];

export const SYLLABARIES: readonly Syllabary[] = [han, hangul, kana];
