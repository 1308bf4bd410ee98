import { ConfigError } from '../contracts/errors.js';
import type { Core } from '../core/core.js';
import type { Feature } from '../core/feature.js';
import { domainOf } from '../matrix/user-id.js';
import type { Bindings } from './bindings/bindings.js';
import { Callers } from './callers.js';
import { HashedLookup } from './hashed-lookup.js';
import type { InviteService } from './invite-service.js';
import { Keys } from './keys.js';
import { LazyAddresses } from './lazy-addresses.js';
import { identityRoutes } from './routes.js';
import { type IdentityService, identityService } from './service.js';
import { type HashingOptions, type IdentityOptions, type PolicyOptions, sections } from './settings.js';
import { Terms } from './terms.js';
import { Tokens } from './tokens.js';

export interface Options {
  readonly identity?: IdentityOptions;
  readonly hashing?: HashingOptions;
  readonly policy?: PolicyOptions;
}

export interface Services {
  readonly identity: IdentityService;
  readonly invites: InviteService;
}

/** An account counts as open unless the homeserver says that it is not. */
async function isOpen({ homeserver, realm }: Core, userId: string): Promise<boolean> {
  const accounts = homeserver?.target.accounts ?? homeserver?.target.admin?.accounts;
  if (!homeserver || !accounts || domainOf(userId) !== realm.domain) return true;
  const asking = homeserver.call('account check', {}, (context) => accounts.get(userId, context));
  return !(await asking.catch(() => undefined))?.inactive;
}

function invitesOf(addresses: LazyAddresses | undefined): InviteService {
  async function service(): Promise<InviteService> {
    if (addresses) return (await addresses.load()).invites;
    throw new ConfigError(
      'Invites need a homeserver, version 2 of the identity API, and a state with listByPrefix and compareAndSet.',
    );
  }
  return {
    list: async () => (await service()).list(),
    withdraw: async (tokenOrAddress) => (await service()).withdraw(tokenOrAddress),
    retry: async (token) => (await service()).retry(token),
  };
}

/** Whose an address is: from code, and as the Identity Service API. */
export const identityFeature: Feature<Options, Services, typeof sections> = {
  settings: sections,
  create(core, settings) {
    const { stores, realm, homeserver, roster, logger, state } = core;
    const { v1, v2, name = realm.domain, tokenLifetime, mail, sms } = settings.identity;
    // Without a homeserver nobody can register, so there is no one to list addresses for.
    const servesV2 = homeserver !== undefined && v2;
    const wantsMessages = (mail ?? sms) !== undefined;
    if (wantsMessages && !servesV2)
      core.lifecycle.warnAtStart('invites and validation: switched off, since they need homeserver.url and matrix.v2.');
    const hasAddresses =
      servesV2 && (wantsMessages ? core.requireState('invites and validation') : state.missingMethods.length === 0);

    const bindings = async (): Promise<Bindings | undefined> =>
      addresses?.sendsMessages ? (await addresses.load()).bindings : undefined;
    const identity = identityService({ stores, realm, maxAddresses: core.settings.limits.lookupAddresses, bindings });
    const offersHashes = servesV2 && settings.hashing.algorithms.includes('sha256');
    const hashed = offersHashes ? new HashedLookup({ stores, roster, identity, bindings, logger }) : undefined;
    const tokens = new Tokens(state, tokenLifetime, (userId) => isOpen(core, userId));
    const terms = new Terms(state, settings.policy);
    const callers = new Callers(tokens, terms, (userId) => isOpen(core, userId));
    const shared = { core, name, identity, keys: new Keys(state), callers };
    const addresses: LazyAddresses | undefined = hasAddresses
      ? new LazyAddresses({ ...shared, homeserver, settings: settings.identity })
      : undefined;
    if (addresses) core.lifecycle.add(addresses);

    return {
      services: { identity, invites: invitesOf(addresses) },
      routes: identityRoutes({ ...shared, settings, tokens, terms, hashed, addresses }),
      background: hashed,
      checks: async () =>
        (await import('./checks.js')).identityChecks({ servesV1: v1, servesV2, offersHashes, addresses }),
    };
  },
};
