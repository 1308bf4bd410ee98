import pLimit from 'p-limit';
import { InvalidInputError, UnavailableError } from '../contracts/errors.js';
import type { Person } from '../contracts/people.js';
import type { Deadline } from '../links/deadline.js';
import { Link, type LinkEnvironment, orOutage } from '../links/link.js';
import { userIdMatcher } from '../matrix/glob.js';
import type { RoleLookup } from './roles.js';

export interface VisibilityRules {
  /** Globs of user IDs. */
  readonly hide: readonly string[];
  readonly visibility: 'all' | 'shared-role';
  readonly canSee: ((requester: string, user: Person) => boolean | Promise<boolean>) | undefined;
}

/** What one requester may see, for the length of one request. When in doubt it shows nothing. */
export interface Viewer {
  /** The rows that may be shown. */
  filter(rows: readonly Person[]): Promise<readonly Person[]>;
  /** The requester's roles, if visibility depends on them. */
  readonly roles?: Promise<readonly string[]>;
  /** Some rows were held back only because a check could not be made. */
  readonly unsure: boolean;
}

type Rule = (rows: readonly Person[]) => Promise<readonly boolean[]>;

const ROLE_LOOKUPS_AT_ONCE = 8;

export class Visibility {
  /** Some rows may be hidden, so sources have to be asked for more than the limit. */
  readonly hidesRows: boolean;
  readonly #settings: VisibilityRules;
  readonly #rolesOf: RoleLookup;
  readonly #isHidden: (userId: string) => boolean;
  readonly #canSee: Link<NonNullable<VisibilityRules['canSee']>> | undefined;

  constructor(settings: VisibilityRules, rolesOf: RoleLookup, environment: LinkEnvironment) {
    this.#settings = settings;
    this.#rolesOf = rolesOf;
    this.#isHidden = userIdMatcher(settings.hide);
    this.#canSee = settings.canSee && new Link('directory.canSee', settings.canSee, environment);
    this.hidesRows = settings.hide.length > 0 || this.#dependsOnRequester;
  }

  get #dependsOnRequester(): boolean {
    return this.#settings.visibility === 'shared-role' || this.#canSee !== undefined;
  }

  /** `isExempt` picks the rows that the homeserver has already judged by its own rules. */
  viewer(requester: string | undefined, deadline: Deadline, isExempt: (row: Person) => boolean): Viewer {
    const rules: Rule[] = [async (rows) => rows.map(({ userId }) => !this.#isHidden(userId))];
    const viewer = {
      unsure: false,
      roles: undefined as Viewer['roles'],
      filter: this.hidesRows ? remembering(rules) : showAll,
    };
    if (!this.#dependsOnRequester) return viewer;
    if (requester === undefined) {
      throw new InvalidInputError('Visibility depends on who asks: pass { requester } or { accessToken }.');
    }

    const rolesOf = async (userId: string): Promise<readonly string[]> => {
      const { roles, incomplete } = deadline.passed
        ? { roles: [], incomplete: true }
        : await this.#rolesOf(userId, deadline);
      viewer.unsure ||= incomplete;
      return roles;
    };
    if (this.#settings.visibility === 'shared-role') {
      // It can only fail by cancellation, which the search notices by itself.
      const own = (viewer.roles = rolesOf(requester).catch((): readonly string[] => []));
      const inTurn = pLimit(ROLE_LOOKUPS_AT_ONCE);
      const sharesRole = async (row: Person): Promise<boolean> => {
        if (row.userId === requester || isExempt(row)) return true;
        const mine = await own;
        return (
          mine.length > 0 && (row.roles ?? (await inTurn(rolesOf, row.userId))).some((role) => mine.includes(role))
        );
      };
      rules.push((rows) => Promise.all(rows.map(sharesRole)));
    }

    const link = this.#canSee;
    if (link) {
      rules.push(async (rows) => {
        const verdicts = await orOutage(
          link.call('visibility', deadline.forLaterCall, () =>
            Promise.all(rows.map(async (row) => link.target.call(undefined, requester, row))),
          ),
        );
        viewer.unsure ||= verdicts instanceof UnavailableError;
        return verdicts instanceof UnavailableError ? [] : verdicts;
      });
    }
    return viewer;
  }
}

const showAll: Viewer['filter'] = async (rows) => rows;

/** Applies the rules in turn, and judges no row twice. */
function remembering(rules: readonly Rule[]): Viewer['filter'] {
  const shown = new WeakSet<Person>();
  return async (rows) => {
    let left = rows.filter((row) => !shown.has(row));
    for (const rule of rules) {
      if (left.length === 0) break;
      const verdicts = await rule(left);
      left = left.filter((_, at) => verdicts[at]);
    }
    for (const row of left) shown.add(row);
    return rows.filter((row) => shown.has(row));
  };
}
