import { expect } from 'chai';
import fc from 'fast-check';
import { fold, foldInFull } from '../../../lib/matching/folding.js';
import { groupsOf, normalise, normaliseInFull, wordsOf } from '../../../lib/matching/words.js';
import { rounds, SEEDED } from '../../support/harness.js';

const between = (min, max) => fc.integer({ min, max }).map((code) => String.fromCodePoint(code));
const text = fc.string({
  unit: fc.oneof(
    fc.constantFrom(
      ' ',
      '-',
      'a',
      'I',
      'Σ',
      'İ',
      'ß',
      '\u0301',
      '\u200c',
      '가',
      '\u1100',
      '\u1161',
      '\u11a8',
      'ガ',
      '𠀀',
    ),
    between(0x20, 0x6ff),
    between(0x900, 0xeff),
    between(0, 0xffff),
  ),
  maxLength: 6,
});
const holds = (check) => fc.assert(fc.property(text, check), { ...SEEDED, numRuns: rounds(8000) });

describe('going through text letter by letter', () => {
  it('normalises as Unicode does', () => holds((raw) => void expect(normalise(raw)).to.equal(normaliseInFull(raw))));

  it('folds as Unicode does', () =>
    holds((raw) => {
      for (const { typed } of wordsOf(groupsOf(normalise(raw), 9))) expect(fold(typed)).to.equal(foldInFull(typed));
    }));

  it('keeps every letter and digit in some word', () =>
    holds((raw) => {
      const words = wordsOf(groupsOf(normalise(raw), 999)).map(({ typed }) => typed);
      expect(words.join('')).to.equal((normalise(raw).match(/[\p{L}\p{N}]\p{M}*/gu) ?? []).join(''));
    }));
});
