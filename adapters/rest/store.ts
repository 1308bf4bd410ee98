import type { CallContext } from '../../lib/contracts/call.js';
import type { AuthProvider, DirectoryProvider, Store } from '../../lib/contracts/store.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import { HttpClient } from '../wire/http-client.js';
import { identityFrom, type ProfileCall, profileFrom } from '../wire/lookups.js';
import * as messages from '../wire/messages.js';
import { admitted, keptRows, unambiguous } from '../wire/outcomes.js';
import { unreachable } from '../wire/reachability.js';
import type { Origin } from '../wire/store-settings.js';
import { type Endpoint, endpoint, type EndpointSpec } from './endpoint.js';
import { missingEndpoints } from './findings.js';
import { listing, listSpec } from './listing.js';
import { type EndpointName, type RestSettings, restSettings } from './settings.js';

const whoAsks = ({ requester }: CallContext): Record<string, string | undefined> => ({
  'x-matrix-requester': requester && encodeURIComponent(requester.toWellFormed()),
});

function createStore(settings: RestSettings): Store {
  const { name, urls, timeout } = settings;
  const client = new HttpClient(name, settings);

  function open<A>(key: EndpointName, spec: EndpointSpec<A>): Endpoint<A> | undefined {
    const url = urls.get(key);
    return url === undefined ? undefined : endpoint(client, url, `${name}.endpoints.${key}`, spec);
  }

  const login = open('auth', {
    reply: messages.AuthReply,
    example: '{"auth":{"success":false}}',
    negative: [401, 403],
    repeatable: false,
  });
  const auth: AuthProvider | undefined = login && {
    async authenticate({ user, password }, context) {
      const verdict = await login(messages.authRequest(user, password), context);
      return verdict?.success ? admitted(name, user, verdict, context) : undefined;
    },
  };

  const search = open('directory', { reply: messages.SearchReply, example: '{"limited":false,"results":[]}' });
  const directory: DirectoryProvider | undefined = search && {
    async search({ by, term }, context) {
      const reply = await search(messages.searchRequest(by, term), context, whoAsks(context));
      return { users: unambiguous(name, keptRows(name, reply, context), context), limited: reply?.limited ?? false };
    },
  };

  const single = open('identity.single', { reply: messages.SingleLookupReply, example: '{}', negative: [404] });
  const bulk = open('identity.bulk', { reply: messages.BulkLookupReply, example: '{"lookup":[]}', negative: [404] });
  const pages = open('list', listSpec);
  const list = pages && listing(name, pages);
  const identity = identityFrom({
    users: (single ?? bulk) && list,
    single:
      single &&
      (async (threepid, context) =>
        keptRows(name, await single(messages.singleLookupRequest(threepid), context), context)),
    bulk:
      bulk &&
      (async (threepids, context) =>
        keptRows(name, await bulk(messages.bulkLookupRequest(threepids), context), context)),
  });

  function profileCall(key: EndpointName): ProfileCall | undefined {
    const call = open(key, { reply: messages.ProfileReply, example: '{"profile":{}}', negative: [404] });
    return call && ((user, context) => call(messages.profileRequest(user), context, whoAsks(context)));
  }
  const profile = profileFrom({
    displayName: profileCall('profile.displayName'),
    threepids: profileCall('profile.threepids'),
    roles: profileCall('profile.roles'),
  });

  return {
    name,
    timeout,
    auth,
    directory,
    identity,
    profile,
    users: list && directory && settings.index ? { list } : undefined,
    async check({ signal, realm, thorough }) {
      const down = await unreachable(
        [...urls.values()],
        `${name}.host`,
        AbortSignal.any([signal, AbortSignal.timeout(timeout)]),
      );
      return down.length === 0 && thorough && realm ? missingEndpoints(settings, client, realm.domain, signal) : down;
    },
    close: async () => client.close(),
  };
}

export const storeSetting = (origin: Origin): Setting<Store> => refine(restSettings(origin), createStore);
