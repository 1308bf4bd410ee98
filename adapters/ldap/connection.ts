import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import type { BerWriter, Client, SearchEntry, SearchRequest, SearchResponse } from 'ldapts';
import type { Connection } from '../wire/pool.js';
import { ReplyMeter } from '../wire/reply-meter.js';
import { writeFilter } from './filter-encoding.js';
import type { Filter } from './filters.js';
import { ldapts } from './library.js';
import type { Host, LdapSettings } from './settings.js';

export interface Search {
  readonly base: string;
  readonly filter: Filter;
  readonly attributes: readonly string[];
  readonly scope?: 'base' | 'sub';
  readonly sizeLimit?: number;
  readonly page?: { readonly size: number; readonly cookie?: Buffer };
}

export interface Results {
  readonly status: number;
  readonly entries: readonly SearchEntry[];
  /** Leads to the next page, if there is one. */
  readonly cookie: Buffer | undefined;
}

/**
 * ldapts's own `search` will not do. It takes an empty page, which Active Directory sends when a search is slow, for the
 * last; it hides that a size limit was hit; and it reconnects by itself, anonymously and without StartTLS.
 */
interface Exchange {
  _nextMessageId(): number;
  _send(request: SearchRequest): Promise<SearchResponse>;
}

/** One socket to one server. It never reconnects, so its identity and its encryption stay what they were made. */
export class LdapConnection implements Connection {
  readonly host: Host;
  readonly #settings: LdapSettings;
  readonly #socket: Socket;
  readonly #client: Client;
  readonly #meter: ReplyMeter;
  #cause: Error | undefined;

  constructor(host: Host, settings: LdapSettings) {
    this.host = host;
    this.#settings = settings;
    this.#meter = new ReplyMeter(settings.maxResponseBytes, (reason) => {
      this.#cause ??= new Error(reason);
      this.destroy();
    });
    const address = { host: host.name, port: host.port };
    this.#socket = host.security === 'tls' ? connectSecurely({ ...address, ...this.#tls }) : connect(address);
    this.#socket.setNoDelay(true).on('error', (error) => (this.#cause ??= error));
    this.#client = new (ldapts().Client)({
      url: 'ldap://unused',
      createConnection: (): Socket => {
        if (!this.isOpen) throw new Error('the connection is closed');
        return this.#socket;
      },
      createSecureConnection: ((options: object) =>
        this.#meter.watch(connectSecurely(options))) as typeof connectSecurely,
    });
  }

  get isOpen(): boolean {
    return !this.#socket.destroyed && !this.#socket.readableEnded;
  }

  get #tls(): object {
    // Without the host, a certificate would be checked against "localhost" after StartTLS.
    const { name } = this.host;
    return { ...this.#settings.tls, host: name, servername: isIP(name) ? undefined : name };
  }

  /** Resolves once it is connected, and encrypted if it is to be. */
  async ready(): Promise<void> {
    const { security } = this.host;
    const closed = new Promise<never>((_, reject) => {
      this.#socket.once('close', () => reject(this.#cause ?? new Error('the connection was closed')));
    });
    await Promise.race([once(this.#socket, security === 'tls' ? 'secureConnect' : 'connect'), closed]);
    // It may flow from here on, since a server never speaks first.
    this.#meter.watch(this.#socket);
    if (security === 'startTls') await Promise.race([this.#client.startTLS(this.#tls), closed]);
  }

  /** Throws ldapts's `ResultCodeError` for a refusal. */
  bind(dn: string, password: string): Promise<void> {
    // As an object, since ldapts takes a name such as "EXTERNAL" for a SASL mechanism.
    return this.#exchange(() => this.#client.bind({ toString: () => dn } as unknown as string, password));
  }

  /** References to other servers are dropped. */
  async search({ base, filter, attributes, scope = 'sub', sizeLimit = 0, page }: Search): Promise<Results> {
    const { SearchRequest, PagedResultsControl } = ldapts();
    const client = this.#client as unknown as Exchange;
    const request = new SearchRequest({
      messageId: client._nextMessageId(),
      baseDN: base,
      scope,
      // A request asks nothing more of its filter.
      filter: { write: (writer: BerWriter) => writeFilter(writer, filter) } as unknown as SearchRequest['filter'],
      attributes: [...attributes],
      sizeLimit,
      // A listing's limit would be for all its pages together.
      timeLimit: page ? 0 : Math.ceil(this.#settings.timeout / 1000),
      controls: page && [new PagedResultsControl({ value: page })],
    });
    const { status, searchEntries, controls } = await this.#exchange(() => client._send(request));
    const cookie = controls?.find((control) => control instanceof PagedResultsControl)?.value?.cookie;
    return { status, entries: searchEntries, cookie: cookie?.length ? cookie : undefined };
  }

  destroy(): void {
    this.#socket.destroy();
  }

  async #exchange<T>(send: () => Promise<T>): Promise<T> {
    this.#meter.reset();
    try {
      return await send();
    } catch (error) {
      throw (
        this.#cause ??
        (this.isOpen || error instanceof ldapts().ResultCodeError
          ? error
          : new Error('the server closed the connection'))
      );
    }
  }
}
