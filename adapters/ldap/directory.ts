import type { SearchEntry } from 'ldapts';
import type { CallContext } from '../../lib/contracts/call.js';
import { UnavailableError } from '../../lib/contracts/errors.js';
import { messageOf } from '../../lib/runtime/message.js';
import { redact } from '../../lib/runtime/redact.js';
import { Pool } from '../wire/pool.js';
import { Bases, describeBase } from './bases.js';
import type { LdapConnection, Results, Search } from './connection.js';
import { type Filter, has } from './filters.js';
import { Hosts } from './hosts.js';
import { isElsewhere, isRefusal, isServerTrouble, resultOf, SIZE_LIMIT, SUCCESS, wantsEncryption } from './results.js';
import type { LdapSettings } from './settings.js';

// A question about one person or a few addresses that matches more than this has a wrong filter.
const MAX_MATCHES = 20_000;
const ANY_ENTRY = has('objectClass');

type Judge = ReturnType<Bases['judge']>;

/** The directory as a whole: every base, on whichever server answers. */
export class Directory {
  readonly hosts: Hosts;
  readonly #settings: LdapSettings;
  readonly #attributes: readonly string[];
  readonly #bases: Bases;
  readonly #pool: Pool<LdapConnection>;

  constructor(settings: LdapSettings, attributes: readonly string[]) {
    this.#settings = settings;
    this.#attributes = attributes;
    this.#bases = new Bases(settings);
    this.hosts = new Hosts(settings);
    this.#pool = new Pool(settings.name, settings, this.hosts.connect, ({ host }) => this.hosts.passOver(host));
  }

  /** Every match, once, though bases may overlap. */
  find(filter: Filter, context: CallContext): Promise<SearchEntry[]> {
    return this.#pool.use(context.signal, async (connection) => {
      const found = new Map<string, SearchEntry>();
      let count = 0;
      for await (const entries of this.#pages(filter, this.#bases.judge(context), (search) =>
        this.#search(connection, search),
      )) {
        for (const entry of entries) found.set(entry.name, entry);
        if ((count += entries.length) > MAX_MATCHES)
          throw this.#failure(`a lookup matched over ${MAX_MATCHES} entries`);
      }
      return [...found.values()];
    });
  }

  /** Up to `limit` matches under each base. */
  findSome(filter: Filter, limit: number, context: CallContext): Promise<{ entries: SearchEntry[]; limited: boolean }> {
    return this.#pool.use(context.signal, async (connection) => {
      const judge = this.#bases.judge(context);
      const found = new Map<string, SearchEntry>();
      let limited = false;
      for (const base of this.#settings.bases) {
        const results = await this.#search(connection, {
          base,
          filter,
          attributes: this.#attributes,
          sizeLimit: limit,
        });
        if (results.status === SIZE_LIMIT) limited = true;
        else judge(base, results.status);
        for (const entry of results.entries) found.set(entry.name, entry);
      }
      return { entries: [...found.values()], limited };
    });
  }

  /** Page by page, on a connection of its own. */
  async *list(filter: Filter, context: CallContext): AsyncGenerator<readonly SearchEntry[]> {
    const { signal } = context;
    const connection = await this.#pool.open(signal);
    try {
      yield* this.#pages(filter, this.#bases.judge(context, true), (search) =>
        this.#pool.within(connection, signal, () => this.#search(connection, search)),
      );
    } finally {
      connection.destroy();
    }
  }

  /** Each of these entries, wherever it is, or `undefined` for one that this server does not have. */
  read(
    dns: readonly string[],
    attributes: readonly string[],
    context: CallContext,
  ): Promise<(SearchEntry | undefined)[]> {
    return this.#pool.use(context.signal, (connection) =>
      Promise.all(
        dns.map(
          async (base) =>
            (await this.#ifThere(connection, { base, scope: 'base', filter: ANY_ENTRY, attributes }))?.[0],
        ),
      ),
    );
  }

  /** The few matches under a base of its own, or `undefined` if this server does not have that. */
  below(
    base: string,
    filter: Filter,
    attributes: readonly string[],
    context: CallContext,
  ): Promise<readonly SearchEntry[] | undefined> {
    return this.#pool.use(context.signal, (connection) => this.#ifThere(connection, { base, filter, attributes }));
  }

  /** The result code of a search under each base. */
  tryBases({ signal }: CallContext): Promise<Map<string, number>> {
    return this.#pool.use(signal, async (connection) => {
      const results = new Map<string, number>();
      for (const base of this.#settings.bases) {
        const { status } = await this.#search(connection, {
          base,
          filter: ANY_ENTRY,
          attributes: ['1.1'],
          sizeLimit: 1,
        });
        results.set(base, status);
      }
      return results;
    });
  }

  /** Whether the password opens the entry. The bind is sent once, on a connection that is then closed. */
  accepts(dn: string, password: string, signal: AbortSignal): Promise<boolean> {
    return this.#pool.once(signal, async (connection) => {
      try {
        await connection.bind(dn, password);
        return true;
      } catch (error) {
        const result = resultOf(error);
        if (isRefusal(result)) return false;
        const mend = wantsEncryption(result ?? SUCCESS)
          ? `. Set ${this.#settings.name}.connection.tls or startTls.`
          : '';
        throw this.#failure(
          `${connection.host.url} could not check a password: ${redact(messageOf(error), password).trim()}${mend}`,
        );
      }
    });
  }

  close(): void {
    this.#pool.close();
  }

  async #search(connection: LdapConnection, search: Search): Promise<Results> {
    const results = await connection.search(search);
    if (isServerTrouble(results.status)) this.#pool.distrust(connection);
    return results;
  }

  async *#pages(
    filter: Filter,
    judge: Judge,
    send: (search: Search) => Promise<Results>,
  ): AsyncGenerator<readonly SearchEntry[]> {
    const { bases, pageSize: size } = this.#settings;
    for (const base of bases) {
      const ask = (cookie?: Buffer): Promise<Results> =>
        send({ base, filter, attributes: this.#attributes, page: { size, cookie } });
      for (let next: Promise<Results> | undefined = ask(); next;) {
        const results: Results = await next;
        if (!judge(base, results.status)) break;
        // The server works on the next page while this one is read. A failure is met when that one is awaited.
        next = results.cookie && ask(results.cookie);
        next?.catch(() => undefined);
        yield results.entries;
      }
    }
  }

  async #ifThere(connection: LdapConnection, search: Search): Promise<readonly SearchEntry[] | undefined> {
    const { status, entries } = await this.#search(connection, search);
    if (isElsewhere(status)) return undefined;
    if (status !== SUCCESS) throw this.#failure(describeBase(search.base, status, this.#settings.name));
    return entries;
  }

  #failure(reason: string): UnavailableError {
    return new UnavailableError(this.#settings.name, reason);
  }
}
