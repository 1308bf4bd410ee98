import { fold, latinLetters } from './folding.js';

type Rewrite = (word: string) => string;

/** Replaces letters by a table written as `from to, from to`, longest first. */
function table(pairs: string): Rewrite {
  const targets = new Map(pairs.split(', ').map((pair) => pair.split(' ') as [string, string]));
  const pattern = new RegExp([...targets.keys()].sort((a, b) => b.length - a.length).join('|'), 'gu');
  return (word) => word.replace(pattern, (from) => targets.get(from) ?? from);
}

/** How passports and mail addresses write letters that ASCII lacks. */
const spellVowels = table('ä ae, ö oe, ü ue, ø oe, ő oe, ű ue');
// These are spelt out or not whatever becomes of the vowels: Odegaard, Oedegard.
const spellOthers = table('å aa, đ dj, ð dh, ə a');

const greekVowels = table('ου ou, αυ av, ευ ev, γγ ng');
const modernGreek: Rewrite = (word) => greekVowels(word.replace(/(?<=[αε])υ(?=[θκξπστφχψ]|$)/g, 'f'));
const spokenGreek = table('χ h, μπ b, ντ d, γκ g, αι e, ει i, οι i');

/** The customs by which a script is romanised, each as its departures from any-ascii. The first is the commonest. */
const CUSTOMS: readonly { script: RegExp; prepare: Rewrite; customs: readonly Rewrite[] }[] = [
  {
    script: /\p{sc=Cyrl}/u,
    prepare: (word) => word,
    customs: [
      (word) => word,
      table('ё yo'), // Pyotr
      table('г h, ґ g, зг zgh'), // Ukrainian and Belarusian: Oleh
      table('ч c, ш s, ж z, щ sc, ђ d, џ dz, ѓ g, ќ k'), // Serbian and Macedonian Latin, without its accents
      table('щ sht, ъ a'), // Bulgarian
    ],
  },
  {
    script: /\p{sc=Grek}/u,
    prepare: fold,
    customs: [
      modernGreek,
      (word) => word,
      (word) => spokenGreek(modernGreek(word)),
      table('ου ou, αυ au, ευ eu, γγ ng, β b, η e'), // classical: Athena
    ],
  },
  { script: /[\p{sc=Armn}\p{sc=Geor}]/u, prepare: (word) => word, customs: [(word) => word] },
];

const sameSounds = table('shch sh, sch sh, tsch ch, tch ch, kh h, ph f, th t, ts c, tz c, ou u, x ks, w v, j i, y i');

/** Evens out what romanisations disagree on, so that Dmitry, Dmitriy and Dmitrij are one. */
export function soundOf(latin: string): string {
  return sameSounds(latin)
    .replace(/c(?![ehi])/g, 'k')
    .replace(/ff$/, 'v')
    .replace(/(.)\1+/g, '$1')
    .replaceAll('ie', 'e')
    .replace(/(?<=...)er$/, 'r');
}

export interface Spellings {
  /** Other ways to write the word, in ASCII. */
  readonly spellings: readonly string[];
  /** What its romanisations sound like. Empty for a word in Latin letters. */
  readonly sounds: readonly string[];
}

export function spellingsOf(word: string): Spellings {
  const alphabet = CUSTOMS.find(({ script }) => script.test(word));
  if (!alphabet) {
    const spelt = new Set([spellVowels(spellOthers(word)), spellVowels(word), spellOthers(word)]);
    spelt.delete(word);
    return { spellings: [...spelt].map(fold), sounds: [] };
  }
  const prepared = alphabet.prepare(word);
  const romanised = [...new Set(alphabet.customs.map((custom) => latinLetters(custom(prepared))))].filter(Boolean);
  return { spellings: romanised.slice(0, 1), sounds: [...new Set(romanised.map(soundOf))] };
}
