import type { DirectoryProvider } from '../../lib/contracts/store.js';
import { canonicalThreepid } from '../../lib/matrix/threepid.js';
import { addressIn, MIN_ROWS } from '../wire/live-search.js';
import { allOf, anyOf, contains, startsWith } from './filters.js';
import { asStoredIn, attributesFor, mayHave } from './identity.js';
import type { People } from './people.js';
import type { LdapSettings } from './settings.js';

const MAX_WORDS = 10;

export function liveSearch(settings: LdapSettings, people: People): DirectoryProvider {
  const { uid, name } = settings.attribute;
  const searched = [name, ...settings.directory.attribute.other];
  // Inside a Matrix ID or a principal name, the domain would match everybody.
  const inId = (word: string): ReturnType<typeof contains> =>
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
        const words = term.split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
        const filters = words.map((word) =>
          anyOf([inId(word), ...searched.map((attribute) => contains(attribute, word))]),
        );
        return words.length === 0 ? nobody : people.search(allOf(...filters), rows, context);
      }

      const asked = addressIn(term, context.realm);
      if (!asked || attributesFor(settings, asked.medium).length === 0) return nobody;
      if (asked.medium === 'email')
        return people.search(
          anyOf(
            attributesFor(settings, 'email').map((attribute) => startsWith(attribute, asStoredIn(attribute, term))),
          ),
          rows,
          context,
        );
      const users = (await people.find('directory', anyOf(mayHave(settings, asked)), context)).map(({ user }) => user);
      return {
        users: users.filter(({ threepids }) =>
          threepids?.some(
            (stored) => canonicalThreepid(stored, context.realm?.defaultCountry)?.address === asked.address,
          ),
        ),
        limited: false,
      };
    },
  };
}
