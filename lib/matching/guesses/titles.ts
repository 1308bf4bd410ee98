import { once } from '../../runtime/once.js';

const BEFORE = `dr prof professor doctor doktor mr mrs ms miss mx sir dame lord lady rev fr hon capt col gen lt sgt herr frau dipl ing mag med rer nat
  mme mlle monsieur madame sr sra srta don doña dona lic dott sig avv pan pani mgr inż dhr mevr drs ir д-р проф г-н г-жа господин госпожа`;
const AFTER = 'jr sr ii iii iv phd md mba msc bsc esq rn dds cpa san sama sensei';

const titles = once(() => ({ before: new Set(BEFORE.split(/\s+/)), after: new Set(AFTER.split(' ')) }));
const REMARK = /[([（][^)\]）]*(?:[)\]）]|$)|(?:\s[|/@\p{Pd}]|:)\s.*/gu;
/** Behind one word, a comma is that of `park, kim`. */
const AFTER_COMMA = /^([^\s,]+ [^,]+),.*/u;
const HONORIFIC = /(?<=\S)(?:さん|さま|様|先生|女士|님|씨)$/u;

/** Normalised text without titles and remarks: `dr. kim park, phd (it)` gives `kim park`. */
export function withoutTitles(text: string): string {
  const { before, after } = titles();
  const words = text
    .replace(REMARK, ' ')
    .replace(HONORIFIC, '')
    .replace(AFTER_COMMA, '$1')
    .split(/[\s,]+|(?<=^\p{L}{2,4}\.)/u)
    .filter(Boolean);
  const isIn = (list: ReadonlySet<string>, word = ''): boolean =>
    list.has(word.replaceAll('.', '')) ||
    word.split(/[.-]+/).every((part) => part === '' || (part.length > 1 && list.has(part)));
  while (words.length > 1 && isIn(before, words[0])) words.shift();
  while (words.length > 1 && isIn(after, words.at(-1))) words.pop();
  return words.join(' ');
}
