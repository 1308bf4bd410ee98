import { UnavailableError } from '../contracts/errors.js';
import type { Person } from '../contracts/people.js';
import { orOutage } from '../links/link.js';
import type { SourceResult } from './live-sources.js';
import type { Candidate } from './shortlist.js';

/** What the sources have said in one search. */
export class Answers {
  /** The live rows, with the way in which each was found. */
  readonly live = new Map<Person, SourceResult['by']>();
  /** The index's best, if it was asked and answered. */
  fromIndex: readonly Candidate[] | undefined;
  /** The first source that failed. */
  outage: UnavailableError | undefined;
  /** Some source has answered. */
  hasAny = false;
  /** A source has more, or had no time to look. */
  isCut = false;

  failed(outage: UnavailableError | undefined): void {
    this.outage ??= outage;
  }

  /** Takes in what one live source says. A store may answer one kind of search unasked, which is no sign that it is up. */
  async collect(calls: readonly Promise<SourceResult>[]): Promise<void> {
    let [hasFailed, hasFound] = [false, false];
    for (const result of await Promise.all(calls.map(orOutage))) {
      if (result instanceof UnavailableError) {
        this.failed(result);
        hasFailed = true;
        continue;
      }
      hasFound ||= result.rows.length > 0;
      this.isCut ||= result.limited;
      for (const row of result.rows) this.live.set(row, result.by);
    }
    this.hasAny ||= hasFound || !hasFailed;
  }
}
