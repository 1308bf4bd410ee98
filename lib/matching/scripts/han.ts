import { Memo } from '../../runtime/memo.js';
import { latinLetters } from '../folding.js';
import { combinations, lookUpTable } from '../tables.js';
import type { NamePart, Syllabary } from './script.js';

const MARK = '=';
const MAX_READINGS = 6;

/** Characters that names read in more ways than the one that any-ascii gives, and the ways to write ü. */
const READINGS = lookUpTable(`
  曾 zeng, 单 shan, 解 xie, 仇 qiu, 区 ou, 查 zha, 朴 piao, 翟 zhai, 缪 miao, 盖 ge, 覃 qin, 乐 yue le, 沈 shen, 尉 wei yu, 种 chong,
  长 chang, 朝 chao zhao, 重 chong, 茜 qian xi, 行 xing hang, 传 chuan, 柏 bai bo, 蔚 wei, 晟 sheng cheng, 莘 shen xin, 召 shao, 秘 bi,
  繁 po, 折 she, 员 yun, 隗 wei, 都 du, 卜 bu, 薄 bo, 贾 jia, 藏 zang, 思 si, 石 shi, 叶 ye, 万 wan, 吕 lv lyu, 绿 lv, 律 lv`);

/** Family names as Hong Kong, Taiwan and Singapore write them. */
const ABROAD = lookUpTable(`
  王 wong, 黄 wong hwang, 李 lee, 张 cheung chang, 刘 lau, 陈 chan tan, 杨 yeung, 赵 chao chiu, 吴 ng, 周 chow chou, 徐 hsu tsui,
  许 hsu hui, 林 lam lim, 何 ho, 郭 kwok kuo, 高 kao, 罗 lo law, 梁 leung, 郑 cheng, 谢 hsieh tse, 蔡 tsai choi, 曾 tsang tseng,
  叶 yip yeh, 萧 hsiao, 蒋 chiang, 江 chiang, 邓 teng, 朱 chu, 邱 chiu, 钟 chung, 冯 fung, 苏 so, 谭 tam, 洪 hung`);

const pinyin = new Memo<readonly string[]>(5000);

const readingsOf = (character: string): readonly string[] =>
  pinyin.get(character) ?? pinyin.set(character, [latinLetters(character), ...(READINGS().get(character) ?? [])]);

const DOUBLE_FAMILY_NAME =
  /^(?:欧阳|司马|司徒|诸葛|上官|皇甫|东方|夏侯|尉迟|公孙|令狐|慕容|长孙|宇文|端木|申屠|南宫|轩辕)/u;

function partOf(characters: readonly string[], isFamily: boolean): NamePart {
  const readings = characters.map((character) =>
    isFamily ? [...readingsOf(character), ...(ABROAD().get(character) ?? [])] : readingsOf(character),
  );
  const latin = combinations(readings, MAX_READINGS).filter(Boolean);
  return { keys: latin.map((each) => MARK + each), latin: () => latin };
}

/** Pinyin. Japanese readings of these characters are not known. */
export const han: Syllabary = {
  letters: /^[㐀-鿿]{1,4}$/,
  split(plain) {
    const characters = Array.from(plain);
    const end = DOUBLE_FAMILY_NAME.test(plain) ? 2 : 1;
    const family = partOf(characters.slice(0, end), true);
    if (characters.length === end) return [[family]];
    const apart = [family, partOf(characters.slice(end), false)];
    if (characters.length === 2) return [apart, [partOf(characters, false)]];
    // Xiao Ming Wang.
    return [apart, [family, ...characters.slice(end).map((each) => ({ keys: [], latin: () => readingsOf(each) }))]];
  },
  keysForLatin: (latin) => [MARK + latin],
};
