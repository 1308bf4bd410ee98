import type { Filter, SearchEntry } from 'ldapts';
import { UnavailableError } from '../../lib/contracts/errors.js';
import { messageOf } from '../../lib/runtime/message.js';
import { redact } from '../../lib/runtime/redact.js';
import { Pool } from '../wire/pool.js';
import type { LdapConnection, Results, Search } from './connection.js';
import { Hosts } from './hosts.js';
import { describeResult, isAiling, isRefusal, resultOf, SIZE_LIMIT, SUCCESS, wantsEncryption } from './results.js';
import type { LdapSettings } from './settings.js';

// A question about one person or a few addresses that matches more than this has a wrong filter.
const MAX_MATCHES = 20_000;

/** The directory as a whole: every base, on whichever server answers. */
export class Directory {
  readonly hosts: Hosts;
  readonly #settings: LdapSettings;
  readonly #attributes: readonly string[];
  readonly #pool: Pool<LdapConnection>;

  constructor(settings: LdapSettings, attributes: readonly string[]) {
    this.#settings = settings;
    this.#attributes = attributes;
    this.hosts = new Hosts(settings);
    this.#pool = new Pool(settings.name, settings, this.hosts.connect, ({ host }) => this.hosts.passOver(host));
  }

  /** Every match, once, though bases may overlap. */
  find(filter: Filter, signal: AbortSignal): Promise<SearchEntry[]> {
    return this.#pool.use(signal, async (connection) => {
      const found = new Map<string, SearchEntry>();
      let count = 0;
      for await (const entries of this.#pages(filter, (search) => this.#search(connection, search))) {
        for (const entry of entries) found.set(entry.name, entry);
        if ((count += entries.length) > MAX_MATCHES)
          throw this.#failure(`a lookup matched over ${MAX_MATCHES} entries`);
      }
      return [...found.values()];
    });
  }

  /** Up to `limit` matches under each base. */
  findSome(filter: Filter, limit: number, signal: AbortSignal): Promise<{ entries: SearchEntry[]; limited: boolean }> {
    return this.#pool.use(signal, async (connection) => {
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
        else this.#check(base, results);
        for (const entry of results.entries) found.set(entry.name, entry);
      }
      return { entries: [...found.values()], limited };
    });
  }

  /** Page by page, on a connection of its own. */
  async *list(filter: Filter, signal: AbortSignal): AsyncGenerator<readonly SearchEntry[]> {
    const connection = await this.#pool.open(signal);
    try {
      yield* this.#pages(filter, (search) =>
        this.#pool.within(connection, signal, () => this.#search(connection, search)),
      );
    } finally {
      connection.destroy();
    }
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
    if (isAiling(results.status)) this.#pool.distrust(connection);
    return results;
  }

  async *#pages(filter: Filter, send: (search: Search) => Promise<Results>): AsyncGenerator<readonly SearchEntry[]> {
    const { bases, pageSize: size } = this.#settings;
    for (const base of bases) {
      const ask = (cookie?: Buffer): Promise<Results> =>
        send({ base, filter, attributes: this.#attributes, page: { size, cookie } });
      for (let next: Promise<Results> | undefined = ask(); next;) {
        const results: Results = await next;
        this.#check(base, results);
        // The server works on the next page while this one is read. A failure is met when that one is awaited.
        next = results.cookie && ask(results.cookie);
        next?.catch(() => undefined);
        yield results.entries;
      }
    }
  }

  #check(base: string, { status }: Results): void {
    if (status !== SUCCESS)
      throw this.#failure(`the search under "${base}" ${describeResult(status, this.#settings.name)}`);
  }

  #failure(reason: string): UnavailableError {
    return new UnavailableError(this.#settings.name, reason);
  }
}
