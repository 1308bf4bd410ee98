import { once } from '../../runtime/once.js';

const BEFORE = `dr prof professor doctor doktor mr mrs ms miss mx sir dame lord lady rev fr hon capt col gen lt sgt herr frau dipl ing mag med rer nat
  mme mlle monsieur madame sr sra srta don doña dona lic dott sig avv pan pani mgr inż dhr mevr drs ir
  assoc asst associate assistant herrn hr habil docteur pr señor señora señorita senhor senhora dra profa dottor dottore dottoressa
  pd univ signor signora shri smt д-р проф г-н г-жа господин госпожа доктор профессор دكتور دكتورة الدكتور الدكتورة دکتر`;
const AFTER = 'jr sr ii iii iv phd md mba msc bsc esq rn dds cpa san sama sensei kun';

const titles = once(() => ({ before: new Set(BEFORE.split(/\s+/)), after: new Set(AFTER.split(' ')) }));
const REMARK = /[([（][^)\]）]*(?:[)\]）]|$)|(?:\s[|/@\p{Pd}]|:)\s.*/gu;
/** Behind one word, a comma is that of `park, kim`. */
const AFTER_COMMA = /^([^\s,]+ [^,]+),.*/u;
const HONORIFIC =
  /(?<=\S) ?(?:-san|-sama|-sensei|-kun|-chan|さん|さま|くん|ちゃん|様|氏|社長|部長|課長|先生|女士|小姐|老师|老師|教授|博士|经理|(?:선생|교수|사장|부장|차장|과장|팀장|대리)님?|님|씨)$/u;
/** As in `dott.ssa`. */
const FEMININE_ENDING = /\.(?:ssa|ra)(?= )/;
/** As in `to: kim park`. With one word behind it, the colon begins a remark. */
const LABEL = /^\p{L}+: (?=\S+ \S)/u;

/** Normalised text without titles and remarks: `dr. kim park, phd (it)` gives `kim park`. */
export function withoutTitles(text: string): string {
  const { before, after } = titles();
  const words = text
    .replace(LABEL, '')
    .replace(FEMININE_ENDING, '.')
    .replace(REMARK, ' ')
    .trimEnd()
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
