// The 13 everyday kinds of query, made from the people by rules that share no code with the kit's analyzer.
import { transliterate } from 'transliteration';
import { DOMAIN, seeded } from './people.js';

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz';
const isSpaced = ({ user, given, family }) => user.displayName === `${given} ${family}`;
const isLatin = ({ user }) => /^[\p{sc=Latn}\P{L}]+$/u.test(user.displayName);
const unaccented = (name) => name.normalize('NFD').replace(/\p{M}/gu, '');
const UMLAUTS = { ä: 'ae', ö: 'oe', ü: 'ue', Ä: 'Ae', Ö: 'Oe', Ü: 'Ue' };

function withTypo(word, { below, pick }) {
  const at = below(word.length - 1);
  const [before, after] = [word.slice(0, at), word.slice(at)];
  return (
    before +
    pick([
      pick(ALPHABET) + after,
      after.slice(1),
      pick(ALPHABET) + after.slice(1),
      after[1] + after[0] + after.slice(2),
    ])
  );
}

/** Each gives the term for a person, or nothing if the kind does not apply to them. */
const KINDS = {
  'Name as stored': ({ user }) => user.displayName,
  'Other case': ({ user: { displayName } }) => displayName.toUpperCase() !== displayName && displayName.toUpperCase(),
  'Family name first': (person) => isSpaced(person) && `${person.family} ${person.given}`,
  'Family name unfinished': (person) =>
    isSpaced(person) && person.family.length >= 5 && `${person.given} ${person.family.slice(0, 3)}`,
  'User ID': ({ user }) => `@${user.id}:${DOMAIN}`,
  'No accents': (person) =>
    isLatin(person) &&
    unaccented(person.user.displayName) !== person.user.displayName &&
    unaccented(person.user.displayName),
  '`ue` for `ü`': ({ user: { displayName } }) =>
    /[äöü]/i.test(displayName) && displayName.replace(/[äöü]/gi, (letter) => UMLAUTS[letter]),
  'Given name, end of the family name': (person) =>
    isSpaced(person) && /^\p{L}{6,}$/u.test(person.family) && `${person.given} ${person.family.slice(-4)}`,
  'One typo': (person, random) =>
    isLatin(person) && /^\p{L}{5,}$/u.test(person.family) && `${person.given} ${withTypo(person.family, random)}`,
  'Chinese, Japanese, Korean with a space': (person) => !isSpaced(person) && `${person.family} ${person.given}`,
  'Latin letters for Cyrillic or Greek': ({ user }) =>
    /[\p{sc=Cyrl}\p{sc=Grek}]/u.test(user.displayName) && transliterate(user.displayName),
  'E-mail address': ({ user }) => user.threepids[0].address,
  'Phone number as written': ({ user }) => user.threepids[1].address.replace(/^\+44 20 (\d+) /, '+44 (20) $1-'),
};
export const EXACT = new Set(['User ID', 'E-mail address', 'Phone number as written']);

const PER_KIND = 200;

/** For each kind, its terms with a test of whether a found user is right. For a name, a namesake is. */
export function questions(everybody, seed = 2) {
  const random = seeded(seed);
  return Object.entries(KINDS).map(([kind, termFor]) => {
    const asked = [];
    while (asked.length < PER_KIND) {
      const person = random.pick(everybody);
      const term = termFor(person, random);
      const isRight = (user) =>
        EXACT.has(kind) ? user.id === person.user.id : user.displayName === person.user.displayName;
      if (term) asked.push({ term, isRight });
    }
    return { kind, asked };
  });
}

/** The percentage of each kind whose person is among the users that `search` gives. */
export async function scores(kinds, search) {
  const percentages = [];
  for (const { asked } of kinds) {
    let hits = 0;
    for (const { term, isRight } of asked) {
      if ((await search(term)).some(isRight)) hits++;
      else if (process.env.SHOW_MISSES) console.error('missed', term);
    }
    percentages.push((100 * hits) / asked.length);
  }
  return percentages;
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
