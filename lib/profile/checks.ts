import type { Core } from '../core/core.js';
import type { Checks } from '../core/feature.js';
import { tryCall } from '../links/check-line.js';
import { probeUser } from '../links/probe.js';
import { ALL_FIELDS } from '../stores/profiles.js';

export const profileChecks = ({ realm }: Core): Checks => ({
  publicRoutes: [{ name: 'profiles', method: 'GET', path: `/_matrix/client/v3/profile/${probeUser(realm).userId}` }],

  async *ofStore(link) {
    const { profile } = link.target;
    if (profile)
      yield await tryCall(link, 'profile', (context) => profile.getProfile(probeUser(realm), ALL_FIELDS, context));
  },
});
