import * as t from 'io-ts';
import { KitError } from '../contracts/errors.js';
import type { Background } from '../core/lifecycle.js';
import { ok, type Route } from '../http/route.js';
import type { Change, Follower } from '../roster/follower.js';
import type { Row } from '../roster/listing.js';
import type { Source } from '../roster/sources.js';
import { Alarm } from '../runtime/alarm.js';
import type { Addresses, AddressParts } from './addresses.js';
import { INTERNAL, V2 } from './requests.js';

// The first listing and the first requests go before the invites.
const START_AFTER_MS = 1500;

/** The way to invites, validation and binding, whose code is loaded when it is first needed. */
export class LazyAddresses implements Background, Follower<void> {
  /** Whether mails or text messages can be sent. Without either, only addresses that have an owner can be invited. */
  readonly sendsMessages: boolean;
  readonly #parts: AddressParts;
  readonly #alarm: Alarm;
  #loading: Promise<Addresses> | undefined;
  #loaded: Addresses | undefined;

  constructor(parts: AddressParts) {
    const { core, settings } = parts;
    this.#parts = parts;
    this.sendsMessages = settings.mail !== undefined || settings.sms !== undefined;
    this.#alarm = new Alarm(
      () => this.#startIfNeeded(),
      () => undefined,
    );
    if (settings.mail) core.roster.follow(this);
  }

  load(): Promise<Addresses> {
    return (this.#loading ??= import('./addresses.js').then(({ createAddresses }) => {
      if (this.#alarm.isStopped) throw new KitError('closed', 'The kit is closed.');
      return (this.#loaded = createAddresses(this.#parts));
    }));
  }

  get routes(): Route[] {
    const { core, settings } = this.#parts;
    const route = (method: string, path: string, name: keyof Addresses['handlers']): Route => ({
      method,
      path,
      outageStatus: 503,
      handle: async (request, params) => {
        if (path.startsWith(INTERNAL)) core.guard(request);
        return (await this.load()).handlers[name](request, params);
      },
    });
    const always = [
      route('POST', `${V2}/store-invite`, 'storeInvite'),
      route('GET', `${V2}/pubkey/ephemeral/isvalid`, 'isKeyValid'),
      route('POST', `${INTERNAL}/invites/check`, 'mayInvite'),
      route('POST', `${INTERNAL}/invites/notice`, 'takeNotice'),
      route('POST', `${INTERNAL}/registration/check`, 'mayRegister'),
      {
        method: 'POST',
        path: `${INTERNAL}/invites/settings`,
        async handle(request) {
          core.guard(request);
          return ok({ notify: settings.mail !== undefined && settings.invites.notify });
        },
      } satisfies Route,
    ];
    if (!this.sendsMessages) return always;
    return [
      ...always,
      route('POST', `${V2}/validate/:medium/requestToken`, 'requestToken'),
      route('POST', `${V2}/validate/:medium/submitToken`, 'submitToken'),
      route('GET', `${V2}/validate/:medium/submitToken`, 'followLink'),
      route('GET', `${V2}/3pid/getValidated3pid`, 'getValidated'),
      route('POST', `${V2}/3pid/bind`, 'bind'),
      route('POST', `${V2}/3pid/unbind`, 'unbind'),
      route('POST', `${V2}/sign-ed25519`, 'sign'),
    ];
  }

  start(): void {
    this.#alarm.ringIn(START_AFTER_MS);
  }

  async stop(): Promise<void> {
    await Promise.all([this.#alarm.stop(), this.#loaded?.stop()]);
  }

  follows({ link, ownsAddresses }: Source): boolean {
    return ownsAddresses && this.#parts.core.stores.some((store) => store === link && store.target.identity);
  }

  async wants(_: Source, asked: boolean): Promise<boolean> {
    const pending = asked ? (await this.load()).pending : this.#loaded?.pending;
    await pending?.sync();
    return pending !== undefined && pending.size > 0;
  }

  async read(batches: AsyncIterable<readonly Row[]>): Promise<void> {
    const { consider } = await this.load();
    for await (const batch of batches)
      for (const { person } of batch) for (const { address } of person.threepids ?? []) consider(address);
  }

  async change(_: Source, { person, isRemoved }: Change): Promise<void> {
    if (isRemoved || !person.threepids) return;
    const { pending, consider } = await this.load();
    // The next round makes up for a state that is down, which must not fail the change for search.
    await pending.sync().catch(() => undefined);
    for (const { address } of person.threepids) consider(address);
  }

  /** Without mail there may still be invites: imported ones, and those for an address that has an owner. */
  async #startIfNeeded(): Promise<number> {
    const { core, settings } = this.#parts;
    if (!settings.mail && (await core.state.get('invites', t.unknown)) === undefined) return settings.invites.interval;
    (await this.load()).start();
    return Infinity;
  }
}
