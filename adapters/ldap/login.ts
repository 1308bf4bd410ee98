import type { CallContext } from '../../lib/contracts/call.js';
import type { MatrixUser } from '../../lib/contracts/people.js';
import type { AuthProvider } from '../../lib/contracts/store.js';
import { compact } from '../../lib/runtime/compact.js';
import { userIdOf } from '../wire/tally.js';
import { byWindowsName } from './active-directory.js';
import type { Found } from './entries.js';
import type { People } from './people.js';
import type { LdapSettings } from './settings.js';

/** A server also matches an attribute's second value, and look-alikes that are other Matrix IDs. */
export function isEntryOf({ userId, domain }: MatrixUser, { user }: Found, context: CallContext): boolean {
  return userIdOf(user.id, { ...context, realm: context.realm ?? { domain } }) === userId;
}

export function ldapLogin(settings: LdapSettings, people: People): AuthProvider {
  const store = settings.name;

  /** A name is first of all its owner's ID. Only if nobody has that can it be another name of somebody else. */
  async function entriesNamed(user: MatrixUser, context: CallContext): Promise<Found[]> {
    const matches = await people.candidates('auth', people.entries.filterFor(user), context);
    const own = matches.filter((found) => isEntryOf(user, found, context));
    if (own.length > 0) return own;
    return matches.length > 0 ? matches : byWindowsName(user.username, settings, people, context);
  }

  return {
    knows: async (user, context) =>
      (await people.candidates('auth', people.entries.filterFor(user), context)).some((found) =>
        isEntryOf(user, found, context),
      ),

    async authenticate({ user, password }, context) {
      // A bind without a password succeeds, as anonymous, and some servers stop reading one at a NUL.
      if (password === '' || password.includes('\0')) return undefined;
      const named = await entriesNamed(user, context);
      const [found] = await people.unambiguous(named, context);
      if (found && named.length > 1) {
        const { userId } = user;
        context.logger.warn({ store, userId }, `${store}: ${userId} matches ${named.length} entries, so none is used.`);
        return undefined;
      }
      if (!found?.dn || !(await people.directory.accepts(found.dn, password, context.signal))) return undefined;
      const [{ id, displayName, threepids, roles } = found.user] = await people.withRoles([found], context);
      return compact({ id, displayName, threepids, roles });
    },
  };
}
