import anyAscii from 'any-ascii';
import { InvalidInputError } from '../../lib/contracts/errors.js';
import type { MemoryIdentity } from '../memory/settings.js';
import { madeUp } from './cast.js';
import { seeded } from './random.js';

/** Given names, family names, and whether the family name comes first and without a space. */
const NAMES: readonly (readonly [string, string, boolean?])[] = [
  [
    'Alex Amara Ben Chloe Grace Isaac Maya Noah Oliver Priya Sam Zoe',
    "Adeyemi Baker Clarke Evans Hughes Khan Murphy O'Neill Patel Reed Smith-Jones Walsh",
  ],
  ['Björn Dörte Greta Jörg Lena Matthias Sören Uwe', 'Bäcker Groß Hoffmann Köhler Krüger Schäfer Vogel Weiß'],
  [
    'Amélie Benoît Céline François Hélène Jean-Luc Maëlle Noé',
    'Bélanger Côté Faure Lefèvre Ménard Moreau Périer Rousseau',
  ],
  ['Ángel Begoña Inês João Lucía Martín Raúl Sofía', 'Álvarez Araújo Domínguez Gonçalves Ibáñez Muñoz Peña Simões'],
  ['Agnieszka Jiří Małgorzata Michał Paweł Šárka Tomáš Zofia', 'Bąk Černoch Dvořák Król Mazur Novák Růžička Zając'],
  ['Андрей Борис Иван Максим Никита Пётр Сергей Юрий', 'Волков Жуков Зайцев Козлов Лебедев Орлов Фёдоров Щукин'],
  ['Ανδρέας Δημήτρης Κώστας Νίκος Πέτρος Χρήστος', 'Αντωνίου Γεωργίου Δημητρίου Ιωάννου Νικολάου Οικονόμου'],
  ['أمل خالد زينب عمر ليلى يوسف', 'الحسن الخطيب حداد سليمان منصور النجار'],
  ['अनिल कविता दीपक नेहा राहुल सीमा', 'गुप्ता जोशी पटेल मेहता वर्मा सिंह'],
  ['伟 芳 敏 静 建国 秀英 志强 丽华', '李 张 刘 陈 杨 赵 黄 周', true],
  ['翔太 美咲 健一 陽子 ひなた 大輔', '鈴木 高橋 田中 伊藤 渡辺 中村', true],
  ['서연 지훈 하은 도윤 수빈 현우', '이 박 최 정 강 조', true],
];
const DEPARTMENTS = ['Pharmacy', 'Radiology', 'Research', 'Surgery'];

const plain = (name: string): string =>
  anyAscii(name)
    .toLowerCase()
    .replace(/[^a-z]/g, '');

/**
 * Any number of made-up people, in eight scripts, of the same shape as the {@link cast}. The same seed gives the same people,
 * and a smaller count the first of them. User names and addresses are unique; names are not, as in life.
 *
 * @example
 * ```ts
 * const kit = await testKit({ people: generatePeople(10_000) });
 * ```
 */
export function generatePeople(count: number, options: { readonly seed?: number } = {}): MemoryIdentity[] {
  const { seed = 1 } = options;
  if (!Number.isSafeInteger(count) || count < 0 || !Number.isSafeInteger(seed))
    throw new InvalidInputError('The count must be a whole number, 0 or more, and the seed a whole number.');
  const { pick } = seeded(seed);
  const pools = NAMES.map(([given, family, joined]) => ({
    given: given.split(' '),
    family: family.split(' '),
    joined,
  }));
  return Array.from({ length: count }, (_, at) => {
    const pool = pick(pools);
    const [given, family] = [pick(pool.given), pick(pool.family)];
    return madeUp(
      `${plain(given)}.${plain(family)}${at + 1}`,
      pool.joined ? family + given : `${given} ${family}`,
      pick(DEPARTMENTS),
    );
  });
}
