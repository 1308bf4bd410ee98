import { ConfigError, KitError, UnavailableError } from '../contracts/errors.js';
import type { Core } from '../core/core.js';
import type { Feature } from '../core/feature.js';
import type { Background } from '../core/lifecycle.js';
import { Link } from '../links/link.js';
import { Alarm } from '../runtime/alarm.js';
import { messageOf } from '../runtime/message.js';
import { once } from '../runtime/once.js';
import type { Accounts, Parts } from './accounts.js';
import { Listings } from './listings.js';
import type { AccountService } from './service.js';
import { type AccountOptions, type AccountSettings, accountSettings, isOn } from './settings.js';

const settings = { accounts: accountSettings };

const NO_ADMIN = 'accounts: this needs a homeserver with an admin token. Set homeserver.adminToken.';

function partsOf(core: Core, own: AccountSettings, onListed: () => void): Parts | undefined {
  const { homeserver, links } = core;
  const admin = homeserver?.target.admin;
  if (!admin) return undefined;
  return {
    core,
    settings: own,
    admin: new Link(homeserver.name, admin, links.environment, { timeout: homeserver.target.timeout }),
    mas: own.mas && new Link('mas', own.mas, links.environment),
    listings: new Listings(core, own.update.length > 0, onListed),
  };
}

/** Leavers are locked, and names, addresses and photos stay current. */
export const accountsFeature: Feature<
  { readonly accounts?: AccountOptions },
  { readonly accounts: AccountService },
  typeof settings
> = {
  settings,
  create(core, { accounts: own }) {
    const stopped = new AbortController();
    const alarm = new Alarm(
      async () => {
        const snapshots = parts?.listings.latest;
        if (snapshots) await (await load()).afterListings(snapshots, stopped.signal);
        return Infinity;
      },
      // An outage is in the log already.
      (error) =>
        core.logger[error instanceof UnavailableError ? 'debug' : 'error']({}, `accounts: ${messageOf(error)}`),
    );
    const parts = partsOf(core, own, () => core.lifecycle.isRunning && alarm.ringIn(0));
    if (isOn(own) && !parts) throw new ConfigError(NO_ADMIN);
    const load = once(async (): Promise<Accounts> => {
      if (!parts) throw new ConfigError(NO_ADMIN);
      if (core.state.missingMethods.length > 0)
        throw new ConfigError('accounts: this needs a state with listByPrefix and compareAndSet.');
      return new (await import('./accounts.js')).Accounts(parts);
    });

    const isActive = parts !== undefined && isOn(own) && core.requireState('accounts');
    if (isActive) core.roster.follow(parts.listings);
    const background: Background = {
      start: () => undefined,
      async stop() {
        stopped.abort(new KitError('closed', 'The kit is closed.'));
        for (const link of [parts?.admin, parts?.mas]) link?.close();
        await Promise.all([alarm.stop(), own.mas?.close?.()]);
      },
    };
    return {
      services: { accounts: { sync: async (options = {}) => (await load()).sync(options) } },
      background,
      checks: isActive ? async () => (await import('./checks.js')).accountChecks(parts) : undefined,
    };
  },
};
