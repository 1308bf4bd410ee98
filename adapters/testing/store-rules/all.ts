import type { Capability } from '../../../lib/stores/capabilities.js';
import { authRules } from './auth.js';
import { directoryRules } from './directory.js';
import { identityRules } from './identity.js';
import { profileRules } from './profile.js';
import type { Rule } from './rule.js';
import { usersRules } from './users.js';

export function rulesOf<C extends Capability>(capability: C): readonly Rule<C>[] {
  const rules: { readonly [K in Capability]: () => readonly Rule<K>[] } = {
    auth: authRules,
    directory: directoryRules,
    identity: identityRules,
    profile: profileRules,
    users: usersRules,
  };
  return rules[capability]();
}
