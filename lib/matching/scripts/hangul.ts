import { once } from '../../runtime/once.js';
import { combinations, lookUpTable, rewriteTable } from '../tables.js';
import type { NamePart, Syllabary } from './script.js';

const MARK = '+';
const MAX_SPELLINGS = 48;
const MAX_KEYS = 8;

// In Unicode's order. Each is spelt by the Revised Romanization first, and then as people write it in their passports.
const INITIALS = 'g k,kk,n,d t,tt,r l,m,b p,pp,s sh,ss,,j ch,jj,ch,k,t,p,h';
const VOWELS =
  'a ah,ae ai,ya,yae,eo u ou o,e,yeo yu you yo,ye,o oh,wa,wae,oe oi,yo,u oo,wo,we,wi,yu yoo you,eu u,ui ee i,i ee';
const FINALS = ',k g,k,k,n,n,n,t,l,k,m,l,l,l,p,l,m,p b,p,t,t,ng,t,t,k,t,p,t';
const letters = once(() => [INITIALS, VOWELS, FINALS].map((row) => row.split(',').map((each) => each.split(' '))));

/** Family names have spellings of their own, which follow no rule. */
const FAMILIES = lookUpTable(`
  이 lee yi rhee li ri rhie, 박 park pak, 최 choi choe choy, 임 lim im yim rim, 노 noh roh no ro, 유 yoo yu ryu you, 류 ryu yoo yu lyu ryoo,
  우 woo wu, 오 oh, 안 ahn an, 서 seo suh, 허 heo huh hur, 고 ko koh, 소 soh, 손 son sohn, 한 han hahn, 강 kang, 문 moon, 백 baek paik baik back,
  곽 kwak kwack, 나 na ra, 양 yang ryang, 엄 um uhm, 신 shin, 심 shim, 조 cho joe, 도 do doh, 변 byun, 김 kim`);

const familiesByLatin = once(() => {
  const families = new Map<string, string[]>();
  for (const [family, spellings] of FAMILIES())
    for (const latin of spellings) families.set(latin, [...(families.get(latin) ?? []), family]);
  return families;
});

/** The choices for each letter of a syllable. */
function spellingsOf(syllable: string): (readonly string[])[] {
  const code = syllable.charCodeAt(0) - 0xac00;
  const [initial = [], vowel = [], final = []] = [Math.floor(code / 588), Math.floor(code / 28) % 21, code % 28].map(
    (at, place) => letters()[place]?.[at] ?? [''],
  );
  // A syllable that starts with its vowel is often given a w or a y: Woo, Yi.
  const more = initial[0] === '' ? { u: ['woo', 'wu'], i: ['yi'], ui: ['eui'] }[vowel[0] ?? ''] : undefined;
  return [initial, [...vowel, ...(more ?? [])], final];
}

/** Evens out the consonants, on which the customs disagree. */
const consonants = rewriteTable('kk g, k g, tt d, t d, pp b, p b, ch j, jj j, sh s, ss s, r l');

const keyOf = (word: string): string =>
  MARK +
  consonants(
    Array.from(word, (syllable) =>
      spellingsOf(syllable)
        .map(([first]) => first)
        .join(''),
    ).join(''),
  );

function partOf(word: string, isFamily: boolean): NamePart {
  const customary = (isFamily && FAMILIES().get(word)) || [];
  return {
    keys: [keyOf(word)],
    latin: () => [...new Set([...customary, ...combinations(Array.from(word).flatMap(spellingsOf), MAX_SPELLINGS)])],
  };
}

/** What a vowel in Latin letters may stand for. */
const MEANINGS = lookUpTable(`
  u u eo eu, o o eo, oo u, ou eo u, ee i ui, i i ui, ai ae ai, oi oe oi, woo u, wu u, yi i, eui ui, ea ae ea, eo eo, eu eu, ae ae, ui ui, oe oe`);
const PIECES = /woo|wu|yi|eui|oo|ou|ee|ai|oi|ea|eo|eu|ae|ui|oe|./g;
const KOREAN_LOOKING =
  /^(?:(?:ch|sh|kk|ss|[gkndtrlmbpsjh])?[wy]?[aeiou]{1,3}(?:ng|[nmlkpgbh])?){0,3}(?:ch?|sh|[gkndtrlmbpsjh])?[wy]?$/;

export const hangul: Syllabary = {
  letters: /^[가-힣]{1,4}$/,
  split(word) {
    const end = word.length === 4 || /^(?:남궁|황보|제갈|선우|독고|사공|서문)./.test(word) ? 2 : 1;
    const family = partOf(word.slice(0, end), true);
    if (word.length === 1) return [[family]];
    const apart = [family, partOf(word.slice(end), false)];
    if (word.length === 2) return [apart, [partOf(word, false)]];
    // Min Jun Kim.
    return [
      apart,
      [family, ...Array.from(word.slice(end), (each) => ({ keys: [], latin: () => partOf(each, false).latin() }))],
    ];
  },
  keysForLatin(latin) {
    const families = (familiesByLatin().get(latin) ?? []).map(keyOf);
    if (latin.length > 14 || !KOREAN_LOOKING.test(latin)) return families;
    // An h that only lengthens its vowel: Minah, Sohn.
    const pieces =
      consonants(latin)
        .replace(/h(?![aeiouwy])/g, '')
        .match(PIECES) ?? [];
    const keys = combinations(
      pieces.map((piece) => MEANINGS().get(piece) ?? [piece]),
      MAX_KEYS,
    );
    return [...families, ...keys.map((key) => MARK + key)];
  },
};
