import type { DirectoryProvider } from '../../lib/contracts/store.js';
import { searchWords } from '../../lib/matching/live-words.js';
import { storedThreepid } from '../../lib/matrix/threepid.js';
import { addressIn, MIN_ROWS } from '../wire/live-search.js';
import { allOf, anyOf, contains, type Filter, startsWith } from './filters.js';
import { asStoredIn, attributesFor, mayHave } from './identity.js';
import type { People } from './people.js';
import type { LdapSettings } from './settings.js';

const MAX_WORDS = 10;

/** `anne-marie` and `sam.lee` may be stored with a space, and `o'connor` with the other apostrophe. */
const spellingsOf = (word: string): string[] => [
  ...new Set([
    word,
    word.replace(/[\p{Pd}./_]/gu, ' ').trim() || word,
    word.replace(/['’]/g, (mark) => (mark === '’' ? "'" : '’')),
  ]),
];

export function liveSearch(settings: LdapSettings, people: People): DirectoryProvider {
  const { uid, name } = settings.attribute;
  const searched = [name, ...settings.directory.attribute.other];
  // Inside a Matrix ID or a principal name, the domain would match everybody.
  const inId = (word: string): Filter =>
    uid.type === 'mxid'
      ? startsWith(uid.value, `@${word}`)
      : settings.activeDirectory || /^(?:userPrincipalName|mail)$/i.test(uid.value)
        ? startsWith(uid.value, word)
        : contains(uid.value, word);

  return {
    async search({ by, term, limit }, context) {
      const rows = Math.max(limit, MIN_ROWS);
      const nobody = { users: [], limited: false };
      if (by === 'name') {
        const bare = searchWords(term);
        const words = (bare.length > 0 ? bare : term.split(/\s+/).filter(Boolean)).slice(0, MAX_WORDS);
        const filters = words.map((word) =>
          anyOf([
            inId(word),
            ...searched.flatMap((attribute) => spellingsOf(word).map((each) => contains(attribute, each))),
          ]),
        );
        return words.length === 0 ? nobody : people.search(allOf(...filters), rows, context);
      }

      const asked = addressIn(term, context.realm);
      if (!asked || attributesFor(settings, asked.medium).length === 0) return nobody;
      if (asked.medium === 'email')
        return people.search(
          anyOf(
            attributesFor(settings, 'email').flatMap((attribute) =>
              asStoredIn(attribute, term).map((start) => startsWith(attribute, start)),
            ),
          ),
          rows,
          context,
        );
      const users = await people.withRoles(
        await people.find('directory', anyOf(mayHave(settings, asked)), context),
        context,
      );
      return {
        users: users.filter(({ threepids }) =>
          threepids?.some((stored) => storedThreepid(stored, context.realm?.defaultCountry)?.address === asked.address),
        ),
        limited: false,
      };
    },
  };
}
