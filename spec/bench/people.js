// Seeded, made-up people. The names come from the locales of @faker-js/faker (MIT), since an index's speed
// depends on how many different words there are, and `generatePeople` knows only a few hundred.
import { allFakers, generateMersenne53Randomizer } from '@faker-js/faker';
import anyAscii from 'any-ascii';

export const DOMAIN = 'example.org';
const LOCALES = 'en en_IN de fr es it pt_BR nl pl cs_CZ sv nb_NO fi tr hu vi ru uk el ar fa he th zh_CN ja ko'.split(
  ' ',
);
const UNSPACED = new Set(['zh_CN', 'ja', 'ko']);

export function seeded(seed) {
  const randomizer = generateMersenne53Randomizer(seed);
  const below = (count) => Math.floor(randomizer.next() * count);
  return { below, pick: (items) => items[below(items.length)] };
}

const ascii = (name) =>
  anyAscii(name)
    .toLowerCase()
    .replace(/[^a-z]/g, '') || 'x';

/** Half have a `first.last` user name and half a staff number. All have an e-mail address and a phone number. */
export function* people(count, seed = 1) {
  const { below, pick } = seeded(seed);
  const taken = new Map();
  // Another seed, or the names would follow the same numbers as the choice of locale.
  for (const locale of LOCALES) allFakers[locale].seed(seed + 1000);
  for (let at = 0; at < count; at++) {
    const locale = pick(LOCALES);
    const sex = pick(['female', 'male']);
    const [given, family] = [allFakers[locale].person.firstName(sex), allFakers[locale].person.lastName(sex)];
    const dotted = `${ascii(given)}.${ascii(family)}`;
    const namesakes = taken.get(dotted) ?? 0;
    taken.set(dotted, namesakes + 1);
    const mailbox = dotted + (namesakes || '');
    const number = String(at).padStart(8, '0');
    yield {
      locale,
      given,
      family,
      user: {
        id: below(2) ? mailbox : `e${1_000_000 + at}`,
        displayName: UNSPACED.has(locale) ? family + given : `${given} ${family}`,
        avatarUrl: below(2) ? `mxc://${DOMAIN}/${at.toString(36)}avatar` : undefined,
        threepids: [
          { medium: 'email', address: `${mailbox}@corp.example` },
          { medium: 'msisdn', address: `+44 20 ${number.slice(0, 4)} ${number.slice(4)}` },
        ],
      },
    };
  }
}

/** What a search box sends while these names are typed. */
export const keystrokes = (names) =>
  names.flatMap((name) =>
    Array.from(name, (_, at) =>
      Array.from(name)
        .slice(0, at + 1)
        .join(''),
    ),
  );
