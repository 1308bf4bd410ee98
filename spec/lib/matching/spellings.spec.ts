import { expect } from 'chai';
import fc from 'fast-check';
import { memoryStore } from '../../../adapters/memory/index.js';
import { readPasted } from '../../../lib/matching/pasted.js';
import { isHangul, keystrokesOf } from '../../../lib/matching/scripts/hangul-typing.js';
import { callCommand } from '../../support/command.js';
import { configFile, kitWith, rounds, SEEDED } from '../../support/harness.js';
import { ids, listedStore, local } from '../../support/stores.js';
import { examplePeople, examples } from './manual-examples.js';

async function finder(names, directory) {
  const people = Object.entries(names).map(([id, displayName]) => ({ id, displayName }));
  const kit = kitWith({ stores: [listedStore('s', people)], directory });
  await kit.index.refresh();
  return async (term) => ids(await kit.directory.search({ term }, { requester: '@asker:example.org' }));
}

describe("the manual's examples of matching", () => {
  it('are all explained by the search command as the manual says', async () => {
    const identities = examplePeople.map(({ id, ...person }) => ({ username: id, ...person }));
    const config = configFile({ memory: { enabled: true, identities } });
    expect(examples).to.have.length.above(40);
    const said = [];
    for (const { term } of examples) {
      const { stdout } = await callCommand(['search', '-c', config, '--log-level', 'error', term]);
      const [, says, , name] = stdout.split('\n')[1]?.split(/ {2,}/) ?? [];
      said.push({ term, name, says });
    }
    expect(said).to.deep.equal(examples);
  });
});

describe('a pasted term', () => {
  const [address, id] = ['kim@corp.example', '@kim:example.org'];
  for (const [term, wanted] of [
    ...[
      'Kim Park <kim@corp.example>',
      '<kim@corp.example>',
      "'Kim Park' <kim@corp.example>;",
      'Kim Park [mailto:kim@corp.example]',
      'Kim Park<mailto:kim@corp.example>',
      'Kim Park (kim@corp.example)',
      'kim@corp.example (Kim Park)',
      'kim@corp.example, lee@corp.example',
      'MAILTO:kim%40corp.example',
      "'kim@corp.example'",
      '“kim@corp.example”',
      'kim@corp.example.',
      'SMTP:kim@corp.example',
      '邮箱：kim@corp.example。',
      '«kim@corp.example»',
      '„kim@corp.example“',
      '（kim@corp.example）',
      '\u202akim@corp.example\u202c',
      'Is it kim@corp.example?',
      'Park;Kim;kim@corp.example',
      '<mailto:kim@corp.example|kim@corp.example>',
    ].map((each) => [each, address]),
    ...[
      'https://matrix.to/#/@kim:example.org',
      'matrix.to/#/@kim:example.org?via=example.org',
      '<https://matrix.to/#/@kim:example.org>',
      '[Kim](https://matrix.to/#/@kim:example.org)',
      'https://chat.example.org/#/user/@kim:example.org',
      'matrix:user/kim:example.org#x',
      '"@kim:example.org"',
      '`@kim:example.org`',
      'matrix:u/kim%3Aexample.org',
      'Kim Park (@kim:example.org)',
      '「@kim:example.org」',
      'Is it @kim:example.org?',
      'https://matrix.to/%23/@kim:example.org',
    ].map((each) => [each, id]),
    ['Tel.: +44 20 7946 0018', '+44 20 7946 0018'],
    ['电话：+44 20 7946 0018', '+44 20 7946 0018'],
    ['Sean <o’connor@corp.example>', 'o’connor@corp.example'],
    ["Sean <o'connor@corp.example>", "o'connor@corp.example"],
    ['https://matrix.to/#/@kim:example.org:8448', '@kim:example.org:8448'],
    ...[
      address,
      id,
      'kim@corp.',
      '@kim:exa',
      'Kim @ Sales',
      'kim@corp.example:exa',
      'Room: 12',
      'https://matrix.to/#/#room:example.org',
      'matrix:r/room:example.org',
    ].map((each) => [each]),
  ])
    it(`${term} is ${wanted ?? 'left as it is'}`, () => expect(readPasted(term)?.term).to.equal(wanted));

  it('reaches a live store as the address or the user name alone', async () => {
    const asked = [];
    const search = async ({ by, term }) => (asked.push(`${by} ${term}`), { users: [], limited: false });
    const kit = kitWith({ stores: [{ name: 'live', directory: { search } }] });
    for (const term of ['Kim Park <kim@corp.example>', 'matrix:u/kim:example.org'])
      await kit.directory.search({ term });
    expect(asked).to.include.members(['threepid kim@corp.example', 'name kim']);
    expect(asked.join()).not.to.match(/Park|matrix/);
  });
});

describe('guesses', () => {
  const names = { carl: 'Carl Jensen', k: 'Karl Jensen', r: 'Robert Brown' };

  for (const [name, terms, others = []] of [
    ['John Smith', ['jhon smith', 'jonh smi', 'smith ojhn', 'jhon'], ['joan smith x y', 'jhon brown']],
    ['Mark Davis', ['mrak davis'], ['mary davis']],
    [
      'Helen Whitaker',
      ['Helen Whitaker-Jones', 'To: Helen Whitaker', 'Helen Whitaker Senior Engineer', 'Assoc. Prof. Whitaker'],
    ],
    ['Klaus Hoffmann', ['Klaus-Peter Hoffmann', 'Hans-Klaus Hoffmann', 'Herrn Hoffmann', 'Univ.-Prof. Dr. Hoffmann']],
    ['Dong-seok Kim', ['Dong-seok Kim (IT)'], ['Kwang-seok Kim']],
    ['عبد الرحمن صالح', ['abdulrahman saleh', 'abdul rahman saleh']],
    ['Chiara Bellini', ['Dott.ssa Bellini', 'Sig.ra Bellini', 'Dra. Bellini']],
    ['Kenta Mori', ['Mori-san', 'Kenta Mori san']],
    ['정수진', ['정수진 님', '정수진 과장님']],
    ['张建国', ['张建国老师']],
    ['Abdul Aziz', ['عبدالعزيز', 'عبد العزيز']],
    ['عبد الله', ['abdullah']],
    ['Jean Dupont', ['жан дюпон', 'жан дюпонт']],
    ['François Renault', ['франсуа рено']],
    ['Carl Jensen', ['karl j', 'karl jen'], ['karl p']],
    ['राजेश कुमार', ['rajesh k', 'rajesh ku', 'rajesh kuma'], ['rajesh p', 'kum']],
    ['فاطمة الزهراني', ['fatima z', 'fatima alza', 'fatima alzahr'], ['fatima m']],
  ])
    it(`find ${name} for ${terms.join('; ')}`, async () => {
      const find = await finder({ 7: name });
      for (const term of terms) expect(await find(term), term).to.deep.equal(local('7'));
      for (const term of others) expect(await find(term), term).to.deep.equal([]);
    });

  it('are not made once somebody matches', async () => {
    expect(await (await finder(names))('karl')).to.deep.equal(local('k'));
  });

  for (const directory of [{ hide: ['@k:*'] }, { canSee: (_, { userId }) => userId !== '@k:example.org' }])
    it(`are made when only somebody matches whom ${Object.keys(directory)} hides`, async () => {
      expect(await (await finder(names, directory))('karl')).to.deep.equal(local('carl'));
    });

  it('are made in a live memory store too, when its only match is hidden', async () => {
    const identities = Object.entries(names).map(([username, displayName]) => ({ username, displayName }));
    const find = async (hide) =>
      ids(
        await kitWith({ stores: [memoryStore({ identities, index: false })], directory: { hide } }).directory.search({
          term: 'karl',
        }),
      );
    expect([await find(['@k:*']), await find(['@other:*'])]).to.deep.equal([local('carl'), local('k')]);
  });

  it('look past any number of hidden people', async () => {
    const hidden = Object.fromEntries(Array.from({ length: 500 }, (_, at) => [`a${at}`, 'Carl Jensen']));
    const find = await finder({ ...hidden, z: 'Carl Jensen' }, { canSee: (_, { userId }) => userId[1] === 'z' });
    expect(await find('karl')).to.deep.equal(local('z'));
  });

  it('are not made when a live store finds somebody', async () => {
    const live = {
      name: 'live',
      directory: { search: async () => ({ users: [{ id: 'k', displayName: 'Karl' }], limited: false }) },
    };
    const kit = kitWith({ stores: [listedStore('s', [{ id: 'c', displayName: 'Carl' }]), live] });
    await kit.index.refresh();
    expect(ids(await kit.directory.search({ term: 'karl' }))).to.deep.equal(local('k'));
  });
});

describe('nicknames', () => {
  it('go both ways in each language, and across alphabets', async () => {
    const pairs =
      'Elizabeth Liz, Мария Маша, Francisco Paco, Ursula Uschi, Małgorzata Gosia, Giuseppe Beppe, Александр Sasha';
    for (const [formal, short] of pairs.split(', ').map((pair) => pair.split(' '))) {
      const find = await finder({ a: `${formal} Quux`, b: `${short} Quux` });
      expect([await find(`${formal} Quux`), await find(`${short} Quux`)], formal).to.deep.equal([
        local('a', 'b'),
        local('b', 'a'),
      ]);
    }
  });

  it('find a Russian name however it is commonly written in Latin letters', async () => {
    for (const [typed, stored] of Object.entries({
      sasha: 'Alexander Alexandr Aleksandr',
      дима: 'Dmitry Dmitri Dmitriy Dmitrii',
      tanya: 'Tatiana Tatyana',
      zhenya: 'Yevgeny Evgeny Evgenii Evgenia',
      петя: 'Pyotr Petr',
      vitya: 'Victor Viktor',
      юля: 'Julia Yulia Iuliia',
    })) {
      const names = stored.split(' ');
      const find = await finder(Object.fromEntries(names.map((name, at) => [at + 1, `${name} Quux`])));
      expect(await find(`${typed} quux`), typed).to.have.length(names.length);
    }
  });

  it("take an organisation's own groups, beside the built-in ones", async () => {
    const find = await finder({ a: 'Gülşen Kaya', b: 'Robert Kaya' }, { nicknames: [['GÜLŞEN', 'Rosie']] });
    expect([await find('rosie'), await find('bob')]).to.deep.equal([local('a'), local('b')]);
  });
});

describe('a Korean name', () => {
  it('is found by its keystrokes on the wrong layout, and by its initials, whatever its syllables', async () => {
    const syllable = fc.integer({ min: 0xac00, max: 0xd7a3 }).map((code) => String.fromCharCode(code));
    const kit = kitWith({ stores: [listedStore('s', [])] });
    await kit.index.refresh();
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: syllable, minLength: 2, maxLength: 4 }), async (name) => {
        await kit.index.upsert('s', { id: '7', displayName: name });
        expect(isHangul(name)).to.equal(true);
        const initials = Array.from(name, (each) => each.normalize('NFD')[0]).join('');
        for (const term of [keystrokesOf(name), initials])
          expect(ids(await kit.directory.search({ term })), term).to.deep.equal(local('7'));
      }),
      { ...SEEDED, numRuns: rounds(100) },
    );
  });
});
