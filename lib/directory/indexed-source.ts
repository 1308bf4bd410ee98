import type { UnavailableError } from '../contracts/errors.js';
import type { Person } from '../contracts/people.js';
import type { IndexPage, IndexQuery, IndexRecord, SearchIndex } from '../contracts/search-index.js';
import type { Condition } from '../contracts/search-terms.js';
import { LOCAL_TAG, type Query, roleTag, UNKNOWN_ROLES_TAG } from '../search/analyzer.js';
import { all, any, test } from '../search/conditions.js';
import { isInactive, rowsIn } from '../search/records.js';
import type { IndexWriter } from '../search/writer.js';
import { type Link, type LinkCall, orOutage } from '../stores/link.js';
import { type Probe, PROBE_NAME } from '../stores/probe.js';
import type { Deadline } from './deadline.js';
import type { Merge } from './merge.js';
import type { DirectorySettings } from './settings.js';
import type { Candidate, Shortlist } from './shortlist.js';

export interface IndexQuestion {
  readonly query: Query;
  /** For `shared-role`: who asks, and their roles. */
  readonly asker: { readonly userId: string; readonly roles: readonly string[] } | undefined;
  readonly deadline: Deadline;
  readonly merge: Merge;
}

/** The usual glob, `@prefix*`, as a condition. The index then need not page through a bridge's thousands of users. */
function hiddenPrefixes(globs: readonly string[]): Condition | undefined {
  const prefixes = globs
    .flatMap((glob) => /^@?([^*?]+)\*$/.exec(glob.toLowerCase())?.[1] ?? [])
    .filter((prefix) => prefix !== '@');
  return prefixes.length === 0 ? undefined : test('prefix', ['id'], ...prefixes);
}

/** The reading side of the index. */
export class IndexedSource {
  readonly mirror: IndexWriter;
  readonly #index: Link<SearchIndex>;
  readonly #preferLocal: boolean;
  readonly #unless: Condition | undefined;
  readonly #probe: Probe;

  constructor(index: Link<SearchIndex>, mirror: IndexWriter, settings: DirectorySettings) {
    this.mirror = mirror;
    this.#index = index;
    this.#preferLocal = settings.preferLocal;
    this.#unless = hiddenPrefixes(settings.hide);
    const nobody = test('equals', ['id'], PROBE_NAME);
    this.#probe = {
      timeout: Math.ceil(settings.timeout / 2),
      run: (context) => index.target.search({ levels: [nobody], anyLevel: nobody, pageSize: 1 }, context),
    };
  }

  /** Offers matches to the shortlist until it is settled. Resolves to false if the time ran out first. */
  async fill(shortlist: Shortlist, question: IndexQuestion): Promise<boolean> {
    const { deadline, merge } = question;
    const query = this.#indexQuery(question, shortlist.size);
    let next: IndexPage['next'] = (context) => this.#index.target.search(query, context);
    do {
      const { requester, signal, timeout } = deadline.half;
      const page: IndexPage = await this.#index.call(
        'search',
        { requester, signal, timeout, probe: this.#probe },
        next,
      );
      const candidates = page.hits.map(({ record, level }): Candidate => {
        const candidate = merge.placed(record[0]?.userId ?? '', rowsIn(record), level % question.query.levels.length);
        const ours = this.#ours(record);
        if (isInactive(ours)) return { ...candidate, rows: [], overrated: true };
        return ours.length === record.length ? candidate : { ...candidate, rows: rowsIn(ours), overrated: true };
      });
      next = (await shortlist.offer(candidates)) ? undefined : page.next;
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
  ): Promise<Awaited<ReturnType<IndexedSource['about']>> | UnavailableError | undefined> {
    const { coverage } = this.mirror;
    await coverage.update(deadline.half.timeout);
    return coverage.isWorthAsking ? orOutage(this.about([userId], deadline.half)) : coverage.outage;
  }

  /** A shared index may still hold what a store said that has since been taken out of the config. */
  #ours(record: IndexRecord): IndexRecord {
    return record.filter(({ source }) => this.mirror.sources.has(source));
  }

  #indexQuery({ query, asker }: IndexQuestion, pageSize: number): IndexQuery {
    const levels = query.levels.map(({ condition }) => condition);
    const local = test('equals', ['tag'], LOCAL_TAG);
    return {
      levels: this.#preferLocal ? [...levels.map((level) => all(level, local)), ...levels] : levels,
      anyLevel: query.anyLevel,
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
