import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { email, ids, local, phone } from '../../support/stores.js';
import { examplePeople, examples, idOf } from './manual-examples.js';

const shared = JSON.parse(readFileSync('spec/cases/search.json', 'utf8'));

/** Made-up people, with model-labelled right answers, in the form of spec/cases/search.json. */
const named = (prefix, ...names) => names.map((displayName, at) => ({ id: `${prefix}${at + 1}`, displayName }));
const scripts = {
  people: [
    ...named(
      'la',
      'Þórður Ægisson',
      'Ɗanjuma Ŋɔlɔ',
      'Åse Østergård',
      'Hans Mueller',
      'Pieter van der Berg',
      'Kaʻiulani D´Arcy',
      'Đorđe Petrović',
      'Annemarie Kuhn',
      '𝓜𝓪𝓰𝓭𝓪 Zie\u00adlin\u200bska',
      'Jose\u0301 Ibáñez',
    ),
    ...named(
      'cy',
      'Юлия Ковалёва',
      'Алексей Цветков',
      'Пётр Щукин',
      'Олег Гончар',
      'Милица Живковић',
      'Андреи Орлов',
      'Андрей Орлов',
      'Maksim Volkov',
    ),
    ...named('gr', 'Γιώργος Παπαδόπουλος', 'Χρήστος Ευαγγέλου', 'Ευθυμία Μπέλλου'),
    ...named('ar', 'علی\u200cرضا کریمی', 'فاطمة الزهراء', 'مصطفى إبراهـــيم'),
    ...named('he', 'שָׂרָה כֹּהֵן', 'ג׳ורג׳ לוי'),
    ...named('in', 'कोमल शर्मा', 'कमल शर्मा', 'ज़ोया ख़ान', 'രാമൻ നായർ'),
    ...named('th', 'แก้ว ศรีสุวรรณวงศ์', 'แกว มีสุข'),
    ...named('ja', 'ゴトウ サクラ', 'コトウ ケン', '佐藤 花子', '𠮷田一郎'),
    ...named('ko', '박 서연'),
    ...named('hy', 'Անի Գրիգորյան', 'გიორგი ბერიძე'),
    ...named('mx', 'Əli Məmmədov', 'Liv Ødegård'),
    { id: 'Zoë.Quinn' },
    {
      id: 'e481516',
      keywords: ['Intensive care'],
      threepids: [email('Weiß.J@corp.example'), phone('020 7946 0777'), { medium: 'corp.badge', address: 'B-9042' }],
    },
  ],
  cases: Object.entries({
    'thordur aegisson': 'la1',
    'danjuma ngolo': 'la2',
    'ase ostergard': 'la3',
    'aase oestergaard': 'la3',
    müller: 'la4',
    vanderberg: 'la5',
    'kaiulani darcy': 'la6',
    'djordje petrovic': 'la7',
    'anne-marie': 'la8',
    'magda zielinska': 'la9',
    'josé ibanez': 'la10',
    'юлия ковалева': 'cy1',
    'julia kovalyova': 'cy1',
    'iuliia kovaleva': 'cy1',
    'alexey tsvetkov': 'cy2',
    'aleksej cvetkov': 'cy2',
    'pyotr shchukin': 'cy3',
    'oleh honchar': 'cy4',
    'milica zivkovic': 'cy5',
    'андрей орлов': 'cy7',
    'андреи орлов': 'cy6',
    волков: 'cy8',
    tsvetk: 'cy2',
    'yiorgos papadopoulos': 'gr1',
    'christos evangelou': 'gr2',
    hristos: 'gr2',
    'efthymia bellou': 'gr3',
    ΓΙΩΡΓΟΣ: 'gr1',
    χρησ: 'gr2',
    'عليرضا كريمي': 'ar1',
    رضا: 'ar1',
    'فاطمه زهراء': 'ar2',
    'مصطفي ابراهيم': 'ar3',
    'שרה כהן': 'he1',
    "ג'ורג'": 'he2',
    גורג: 'he2',
    'कमल शर्मा': 'in2',
    कोमल: 'in1',
    'जोया खान': 'in3',
    'രാമന്\u200d': 'in4',
    แก้ว: 'th1',
    แกว: 'th2',
    สุวรรณวงศ์: 'th1',
    แก้วศรีสุวรรณ: 'th1',
    ごとう: 'ja1',
    ｺﾞﾄｳ: 'ja1',
    コトウ: 'ja2',
    佐藤花子: 'ja3',
    藤花: 'ja3',
    𠮷: 'ja4',
    田一: 'ja4',
    박서연: 'ko1',
    ['서연'.normalize('NFD')]: 'ko1',
    'ali mammadov': 'mx1',
    odegaa: 'mx2',
    grigoryan: 'hy1',
    beridze: 'hy2',
    'zoe quinn': 'zo=c3=ab.quinn',
    '481516': 'e481516',
    'care intens': 'e481516',
    'weiss.j@co': 'e481516',
    'WEIß.J@corp.example': 'e481516',
    '020 7946 0777': 'e481516',
    '0044 20 7946 0777': 'e481516',
    '442079460777': 'e481516',
    '٠٢٠٧٩٤٦٠٧٧٧': 'e481516',
    'b-9042': 'e481516',
    muellr: 'la4',
    'hans muelller': 'la4',
    piter: 'la5',
    'kuhn annemraie': 'la8',
    // No part of an address or a number; no typo in an ID, a number or a short word; no server name; no syntax.
    weiss: null,
    '7946 0777': null,
    '+44 20 7946': null,
    'b-904': null,
    '@e481517:example.org': null,
    e481517: null,
    'piter@corp.example': null,
    hanz: null,
    'example.org': null,
    ':example.org': null,
    '@corp.example': null,
    'hans OR pieter': null,
    ns: null,
  }).map(([term, first]) => (first ? { term, first } : { term, none: true })),
};

const severalWords = {
  people: [
    ...named(
      'p',
      'Peter Adams',
      'Peter Parker',
      'Maria Alves',
      'Maria Martin',
      'Ann Ann',
      'Ann Lee',
      'Robert Hill',
      'William Bell',
    ),
    ...named(
      'q',
      'Maria Kumar',
      '李丽',
      '李强',
      'Na Na',
      'Na Zhou',
      'Дмитрий Дубов',
      'Дмитрий Орлов',
      'Meimei Zhao',
      'Mary Ann Fox',
    ),
    ...named('r', 'John Smith', 'Tom Wagner', 'Иван Петров', '山田太郎', '김민준', 'Anna Schmidt'),
    { id: 'nora', displayName: 'Nora Lund' },
    { id: 'pzimmer', displayName: 'Peter Zimmer' },
  ],
  cases: [
    { term: 'peter p', first: 'p2', without: ['p1', 'pzimmer'] },
    { term: 'p peter', first: 'p2', without: ['p1', 'pzimmer'] },
    { term: 'peter pzimmer', first: 'pzimmer' },
    { term: 'maria mar', first: 'p4', without: ['p3'] },
    { term: 'maria umar', first: 'q1' },
    { term: 'ann ann', first: 'p5', without: ['p6'] },
    { term: 'annann', first: 'p5', without: ['p6'] },
    { term: 'li li', first: 'q2', without: ['q3'] },
    { term: '那娜', first: 'q4', without: ['q5'] },
    { term: 'dmitry d', first: 'q6', without: ['q7'] },
    { term: 'bill b', first: 'p8' },
    { term: 'mei-mei', first: 'q8' },
    { term: 'maryann fox', first: 'q9' },
    ...[
      'John Smith EU',
      'CEO John Smith',
      'Joe John Smith',
      'John Smith, Head of Sales',
      'John Smith: Sales',
      'John Smith @ Acme',
      'J. R. Smith',
    ].map((term) => ({ term, first: 'r1' })),
    ...['Nora Lund nora', 'Nora Lund @nora', 'Nora Lund (@nora)'].map((term) => ({ term, first: 'nora' })),
    { term: 'IT Tom Wagner', first: 'r2' },
    { term: 'Петров И.С.', first: 'r3' },
    { term: '山田さん', first: 'r4' },
    { term: '김민준님', first: 'r5' },
    { term: 'Rlaalswns', first: 'r5' },
    { term: 'анна шмидт', first: 'r6' },
    { term: 'علي', none: true },
    { term: 'sasha dima', none: true },
    { term: 'peter peter', none: true },
    { term: 'bob robert', none: true },
    { term: 'maria aria', none: true },
    { term: 'robert robetr', none: true },
    // An ID gets no nickname and no guess.
    { term: '@bob', none: true },
    { term: '@peterparker', none: true },
    { term: 'https://matrix.to/#/@pzimer:example.org', none: true },
  ],
};

/** `create` resolves to a kit for example.org, in GB, that finds these people. */
export function matchingCases(create, { except } = {}) {
  for (const [title, { people, cases }] of Object.entries({
    'the everyday cases': shared,
    'the cases by script': scripts,
    "the manual's examples": {
      people: examplePeople,
      cases: examples.map(({ term, name }) => ({ term, first: idOf(name) })),
    },
    'the cases of several words': severalWords,
  })) {
    describe(title, () => {
      let kit;
      before(async () => (kit = await create(people)));
      after(() => kit.close());

      for (const { term, why, first, order, without, none } of cases.filter((each) => each.term !== except)) {
        it(`${JSON.stringify(term)}${why ? `: ${why}` : ''}`, async () => {
          const found = ids(await kit.directory.search({ term }));
          const expected = (names) => local(...names).map((userId) => userId.toLowerCase());
          expect(first ?? order ?? without ?? none).not.to.equal(undefined);
          if (first) expect(found[0]).to.equal(expected([first])[0]);
          if (order) expect(found.filter((userId) => expected(order).includes(userId))).to.deep.equal(expected(order));
          if (without) expect(found.filter((userId) => expected(without).includes(userId))).to.deep.equal([]);
          if (none) expect(found).to.deep.equal([]);
        });
      }
    });
  }
}
