import type { UnavailableError } from '../contracts/errors.js';
import type { Person } from '../contracts/people.js';
import type { IndexEntry, IndexPage, IndexQuery, IndexRecord, SearchIndex } from '../contracts/search-index.js';
import type { Condition } from '../contracts/search-terms.js';
import type { Deadline } from '../links/deadline.js';
import { type Link, type LinkCall, orOutage } from '../links/link.js';
import { type Probe, PROBE_NAME } from '../links/probe.js';
import { LOCAL_TAG, roleTag, UNKNOWN_ROLES_TAG } from '../matching/analysis.js';
import { all, any, test } from '../matching/conditions.js';
import type { Level, Stage } from '../matching/levels.js';
import { isInactive, rowsIn } from './records.js';
import type { IndexStatus } from './status.js';
import type { IndexWriter } from './writer.js';

export interface IndexQuestion {
  readonly stage: Stage<Level<unknown>>;
  /** For `shared-role`: who asks, and their roles. */
  readonly asker: { readonly userId: string; readonly roles: readonly string[] } | undefined;
  readonly pageSize: number;
}

/** Somebody whom the index has found. */
export interface IndexHit {
  readonly userId: string;
  /** The position of their level in the stage. */
  readonly level: number;
  /** The rows that the index went by. */
  readonly rows: Person[];
  /** Those that may be shown, if not all: the account is closed, or a source is no longer in the config. */
  readonly validRows: Person[] | undefined;
}

interface ReaderSettings {
  readonly preferLocal: boolean;
  readonly hide: readonly string[];
  readonly timeout: number;
}

/** The usual glob, `@prefix*`, as a condition. The index then need not page through a bridge's thousands of users. */
function hiddenPrefixes(globs: readonly string[]): Condition | undefined {
  const prefixes = globs
    .flatMap((glob) => /^@?([^*?]+)\*$/.exec(glob.toLowerCase())?.[1] ?? [])
    .filter((prefix) => prefix !== '@');
  return prefixes.length === 0 ? undefined : test('prefix', ['id'], ...prefixes);
}

/** The reading side of the index. */
export class IndexReader {
  readonly status: IndexStatus;
  readonly #writer: IndexWriter;
  readonly #index: Link<SearchIndex>;
  readonly #preferLocal: boolean;
  readonly #unless: Condition | undefined;
  readonly #probe: Probe;

  constructor(index: Link<SearchIndex>, writer: IndexWriter, settings: ReaderSettings) {
    this.status = writer.status;
    this.#writer = writer;
    this.#index = index;
    this.#preferLocal = settings.preferLocal;
    this.#unless = hiddenPrefixes(settings.hide);
    const nobody = test('equals', ['id'], PROBE_NAME);
    this.#probe = {
      timeout: Math.ceil(settings.timeout / 2),
      run: (context) => index.target.search({ levels: [nobody], anyLevel: nobody, pageSize: 1 }, context),
    };
  }

  /** Resolves when the listings of these sources that are in progress have ended. */
  async settled(sources: readonly string[]): Promise<void> {
    await Promise.all(sources.map((name) => this.#writer.settled(name)));
  }

  /** Hands over the matches, best first, until `take` resolves to true. Resolves to false if the time ran out first. */
  async search(
    question: IndexQuestion,
    deadline: Deadline,
    take: (hits: IndexHit[]) => Promise<boolean>,
  ): Promise<boolean> {
    const query = this.#indexQuery(question);
    let next: IndexPage['next'] = (context) => this.#index.target.search(query, context);
    do {
      const { requester, signal, timeout } = deadline.forCallWithFallback;
      const page: IndexPage = await this.#index.call(
        'search',
        { requester, signal, timeout, probe: this.#probe },
        next,
      );
      const hits = page.hits.map(({ record, level }): IndexHit => {
        const ours = this.#ours(record);
        const validRows = isInactive(ours) ? [] : ours.length === record.length ? undefined : rowsIn(ours);
        return {
          userId: record[0]?.userId ?? '',
          level: level % question.stage.levels.length,
          rows: rowsIn(record),
          validRows,
        };
      });
      next = (await take(hits)) ? undefined : page.next;
    } while (next && !deadline.nearlyPassed);
    return !next;
  }

  /** What the index has on some people, and which of their accounts are closed. */
  async about(userIds: readonly string[], call: LinkCall): Promise<{ rows: Person[]; inactive: ReadonlySet<string> }> {
    const records = await this.#index.call('search', { ...call, probe: this.#probe }, (context) =>
      this.#index.target.get(userIds, context),
    );
    return {
      rows: records.flatMap((record) => (isInactive(this.#ours(record)) ? [] : rowsIn(this.#ours(record)))),
      inactive: new Set(records.flatMap((record) => (isInactive(this.#ours(record)) ? (record[0]?.userId ?? []) : []))),
    };
  }

  /** Likewise for one person, when it is not yet known whether the index can be asked. An outage is a value. */
  async aboutOne(
    userId: string,
    deadline: Deadline,
  ): Promise<Awaited<ReturnType<IndexReader['about']>> | UnavailableError | undefined> {
    const { status } = this;
    if (status.update(deadline.forCallWithFallback.timeout)) await status.updated;
    return status.state === 'up' ? orOutage(this.about([userId], deadline.forCallWithFallback)) : status.outage;
  }

  /** A shared index may still hold what a store said that has since been taken out of the config. */
  #ours(record: IndexRecord): IndexRecord {
    const isOurs = ({ source }: IndexEntry): boolean => this.#writer.sources.has(source);
    return record.every(isOurs) ? record : record.filter(isOurs);
  }

  #indexQuery({ stage, asker, pageSize }: IndexQuestion): IndexQuery {
    const levels = stage.levels.map(({ condition }) => condition);
    const local = test('equals', ['tag'], LOCAL_TAG);
    return {
      levels: this.#preferLocal ? [...levels.map((level) => all(level, local)), ...levels] : levels,
      anyLevel: stage.anyLevel,
      // These only spare the paging. The viewer still judges every row.
      only:
        asker &&
        any(
          test('equals', ['id'], asker.userId.slice(1).toLowerCase()),
          test('equals', ['tag'], ...asker.roles.map(roleTag), ...(asker.roles.length > 0 ? [UNKNOWN_ROLES_TAG] : [])),
        ),
      unless: this.#unless,
      pageSize,
    };
  }
}
