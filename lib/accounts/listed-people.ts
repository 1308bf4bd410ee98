import type { Person } from '../contracts/people.js';

/** What an account may follow. A field that the listing does not speak of is absent. */
export interface Details {
  readonly displayName?: string;
  readonly avatarUrl?: string;
  readonly emails?: readonly string[];
}

const NO_DETAILS: Details = {};

export const detailsOf = ({ displayName, avatarUrl, threepids }: Omit<Person, 'userId' | 'source'>): Details => ({
  displayName,
  avatarUrl,
  emails: threepids?.filter(({ medium }) => medium === 'email').map(({ address }) => address),
});

function describes({ displayName, avatarUrl, emails }: Details, person: Person): boolean {
  if (displayName !== person.displayName || avatarUrl !== person.avatarUrl || !emails !== !person.threepids)
    return false;
  let count = 0;
  for (const { medium, address } of person.threepids ?? [])
    if (medium === 'email' && emails?.[count++] !== address) return false;
  return count === (emails?.length ?? 0);
}

/** Gathers the people of a listing. While they are those of the last one, in the same order, nothing is copied. */
export class ListedPeople {
  readonly #last: ReadonlyMap<string, Details>;
  readonly #keepsDetails: boolean;
  readonly #expected: Iterator<[string, Details], undefined>;
  #matched = 0;
  #own: Map<string, Details> | undefined;

  constructor(last: ReadonlyMap<string, Details>, keepsDetails: boolean) {
    this.#last = last;
    this.#keepsDetails = keepsDetails;
    this.#expected = last.entries();
  }

  add(person: Person): void {
    if (!this.#own) {
      const { value } = this.#expected.next();
      if (value?.[0] === person.userId && (!this.#keepsDetails || describes(value[1], person))) {
        this.#matched++;
        return;
      }
      this.#own = this.#copyOfMatched();
    }
    this.#own.set(person.userId, this.#keepsDetails ? detailsOf(person) : NO_DETAILS);
  }

  /** The very map of the last listing, if nothing has changed. */
  finish(ambiguous: ReadonlySet<string>): ReadonlyMap<string, Details> {
    if (!this.#own && this.#matched === this.#last.size && ![...ambiguous].some((userId) => this.#last.has(userId)))
      return this.#last;
    const people = this.#own ?? this.#copyOfMatched();
    for (const userId of ambiguous) people.delete(userId);
    return people;
  }

  #copyOfMatched(): Map<string, Details> {
    const copy = new Map<string, Details>();
    for (const [userId, details] of this.#last) {
      if (copy.size === this.#matched) break;
      copy.set(userId, details);
    }
    return copy;
  }
}
