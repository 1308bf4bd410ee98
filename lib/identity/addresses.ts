/** Wires invites, validation and binding. This file and all that only it imports are loaded on first use. */
import * as t from 'io-ts';
import type { Homeserver } from '../contracts/homeserver.js';
import type { Core } from '../core/core.js';
import { readJson } from '../http/body.js';
import { ok, type Route } from '../http/route.js';
import type { Link } from '../links/link.js';
import { parseHttpUrl } from '../settings/values.js';
import type { AddressSettings } from './address-settings.js';
import { Bindings } from './bindings/bindings.js';
import { bindingHandlers } from './bindings/handlers.js';
import type { Callers } from './callers.js';
import type { InviteService } from './invite-service.js';
import { inviteHandlers } from './invites/handlers.js';
import { inviteLetters } from './invites/letters.js';
import { linkHandlers } from './invites/links.js';
import { Notices } from './invites/notices.js';
import { PendingInvites } from './invites/pending.js';
import { Postman } from './invites/postman.js';
import { Redeemer } from './invites/redeemer.js';
import { mayRegister } from './invites/registration.js';
import { inviteService } from './invites/service.js';
import { Watcher } from './invites/watcher.js';
import type { Keys } from './keys.js';
import { mailer as mailerOf, texter as texterOf } from './messages/messenger.js';
import type { IdentityService } from './service.js';
import type { Site } from './site.js';
import { validationHandlers } from './validation/handlers.js';
import { Validations } from './validation/validations.js';

export interface AddressParts {
  readonly core: Core;
  readonly homeserver: Link<Homeserver>;
  readonly settings: AddressSettings;
  readonly name: string;
  readonly keys: Keys;
  readonly callers: Callers;
  readonly identity: IdentityService;
}

type Handlers = ReturnType<typeof validationHandlers> &
  ReturnType<typeof bindingHandlers> &
  ReturnType<typeof inviteHandlers> &
  ReturnType<typeof linkHandlers> &
  Record<'takeNotice' | 'mayRegister', Route['handle']>;

export interface Addresses {
  readonly site: Site;
  readonly handlers: Handlers;
  readonly bindings: Bindings;
  readonly pending: PendingInvites;
  readonly invites: InviteService;
  /** An e-mail address may have gained an owner. */
  readonly consider: (address: string) => void;
  /** Begins the rounds, and sends what an earlier run has left unsent. */
  start(): void;
  stop(): Promise<void>;
}

const Address = t.type({ medium: t.string, address: t.string });
// Synapse needs a moment to write the room's event.
const FIRST_CALL_MS = 200;

function siteOf({ core, settings, name, keys, callers, identity, homeserver }: AddressParts): Site {
  const { server, limits } = core.settings;
  const publicUrl = (
    parseHttpUrl(server.publicUrl ?? '') ??
    parseHttpUrl(`https://${name}`) ??
    new URL(`https://${core.realm.domain}`)
  ).href.replace(/\/+$/, '');
  const { environment } = core.links;
  return {
    core,
    settings,
    name,
    keys,
    callers,
    publicUrl,
    clientUrl: settings.invites.clientUrl ?? publicUrl,
    mailer: settings.mail && mailerOf(settings.mail, environment),
    texter: settings.sms && texterOf(settings.sms, environment),
    async ownersOf(emails, signal) {
      const owners = new Map<string, string>();
      // An owner is of no use to an invite if the homeserver cannot be told. It then goes by mail.
      for (let from = 0; homeserver.target.federation && from < emails.length; from += limits.lookupAddresses) {
        const asked = emails
          .slice(from, from + limits.lookupAddresses)
          .map((address) => ({ medium: 'email', address }));
        for (const { threepid, userId } of await identity.lookup(asked, { signal }))
          owners.set(threepid.address, userId);
      }
      return owners;
    },
  };
}

export function createAddresses(parts: AddressParts): Addresses {
  const { core, settings, keys, homeserver } = parts;
  const { limits } = core.settings;
  const site = siteOf(parts);
  const { mailer, texter } = site;
  const bindings = new Bindings(core.state);
  const validations = new Validations(core.state, keys);
  const pending = new PendingInvites(core.state, settings.invites.lifetime);
  const { federation } = homeserver.target;
  const redeemer = federation && new Redeemer(site, pending, homeserver, federation);
  const watcher = new Watcher(site, pending, redeemer);
  const consider = (address: string): void => {
    if (pending.has(address)) redeemer?.consider(address);
  };

  const notices = mailer && settings.invites.notify ? new Notices(site, mailer) : undefined;
  const owed = async (): ReturnType<typeof inviteLetters> => [
    ...(mailer ? await inviteLetters({ site, mailer, pending, onOwned: consider }) : []),
    ...((await notices?.letters()) ?? []),
  ];
  const timeForMail = (settings.mail?.sender.timeout ?? limits.storeTimeout) + limits.storeTimeout;
  const postman = mailer && new Postman(owed, timeForMail, core.logger);

  core.metrics.gauge('invites_pending', 'Invites that wait, as this kit last read them.', () => pending.size);
  core.metrics.gauge('bindings', 'Addresses that are bound, as this kit last read them.', () => bindings.size);

  const handlers: Handlers = {
    ...validationHandlers(site, validations),
    ...linkHandlers(site, pending),
    ...inviteHandlers(site, pending, (address, { mail }) =>
      mail ? postman?.wake() : redeemer?.consider(address, FIRST_CALL_MS),
    ),
    ...bindingHandlers({
      site,
      homeserver,
      bindings,
      validations,
      async onBound({ address }) {
        await pending.sync();
        consider(address);
      },
    }),
    async takeNotice(request) {
      const reply = await notices?.take(request);
      postman?.wake();
      return reply ?? ok({});
    },
    async mayRegister(request) {
      const threepid = await readJson(request, Address, limits.bodyBytes);
      return ok({ allowed: await mayRegister(threepid, settings.registration, pending) });
    },
  };

  return {
    site,
    handlers,
    bindings,
    pending,
    invites: inviteService(pending, (address) => core.lifecycle.isRunning && consider(address)),
    consider,
    start() {
      watcher.start();
      postman?.wake();
    },
    async stop() {
      // A mail can be sent again, but the answer to an invite must not be lost.
      for (const messenger of [mailer, texter]) messenger?.link.close();
      await Promise.all([redeemer?.stop(), watcher.stop(), postman?.stop()]);
    },
  };
}
