import type { Condition, KeyTest } from '../../contracts/search-terms.js';
import { FUZZY_FIELDS, isKeyTest } from '../../matching/conditions.js';
import { firstWhere } from '../../runtime/arrays.js';
import type { FieldIndex } from './field-index.js';
import type { Segment } from './segment.js';

/** Keeps the lowest numbers above `after` that it accepts. */
export class Lowest {
  readonly people: number[] = [];
  readonly after: number;
  /** Nobody from this number on can get in any more. */
  bound = 0x7fffffff;
  readonly #size: number;
  readonly #accepts: (person: number) => boolean;

  constructor(size: number, after: number, accepts: (person: number) => boolean) {
    this.#size = size;
    this.after = after;
    this.#accepts = accepts;
  }

  offer(person: number): void {
    if (!this.#accepts(person)) return;
    const { people } = this;
    let place = people.length;
    while (place > 0 && people[place - 1]! > person) place--;
    if (place > 0 && people[place - 1] === person) return;
    for (let index = people.length; index > place; index--) people[index] = people[index - 1]!;
    people[place] = person;
    if (people.length > this.#size) people.pop();
    if (people.length === this.#size) this.bound = people[this.#size - 1] ?? 0;
  }
}

/** A condition, resolved against one segment's dictionaries. */
export interface Matcher {
  /** At most this many people match, and it costs about this much to go through them. */
  readonly cost: number;
  matches(person: number): boolean;
  /** The same for somebody whom it has offered, which may take less work. */
  confirms(person: number): boolean;
  /** Offers everybody who matches and can still get in, and maybe some who do not match. */
  propose(lowest: Lowest): void;
}

function proposeTerm({ people, peopleStarts }: FieldIndex, term: number, lowest: Lowest): void {
  const end = peopleStarts[term + 1]!;
  let index = peopleStarts[term]!;
  if (lowest.after >= 0) index = firstWhere(index, end, (position) => people[position]! > lowest.after);
  for (; index < end && people[index]! < lowest.bound; index++) lowest.offer(people[index]!);
}

/** Goes to the branch with the lower first person first, so the bound soon rules out nearly all the others. */
function proposeNode(field: FieldIndex, node: number, lowest: Lowest): void {
  const { firsts } = field;
  if (firsts[node]! >= lowest.bound) return;
  if (node >= field.dictionary.size) {
    proposeTerm(field, node - field.dictionary.size, lowest);
    return;
  }
  const better = 2 * node + (firsts[2 * node]! <= firsts[2 * node + 1]! ? 0 : 1);
  proposeNode(field, better, lowest);
  proposeNode(field, better ^ 1, lowest);
}

class TermRange implements Matcher {
  readonly cost: number;
  readonly #field: FieldIndex;
  readonly #low: number;
  readonly #high: number;

  constructor(field: FieldIndex, low: number, high: number) {
    this.cost = field.peopleStarts[high]! - field.peopleStarts[low]!;
    this.#field = field;
    this.#low = low;
    this.#high = high;
  }

  matches(person: number): boolean {
    const { terms, termStarts } = this.#field;
    for (let index = termStarts[person]!; index < termStarts[person + 1]!; index++) {
      if (terms[index]! >= this.#low && terms[index]! < this.#high) return true;
    }
    return false;
  }

  confirms(): boolean {
    return true;
  }

  propose(lowest: Lowest): void {
    const { size } = this.#field.dictionary;
    for (let low = this.#low + size, high = this.#high + size; low < high; low >>= 1, high >>= 1) {
      if (low & 1) proposeNode(this.#field, low++, lowest);
      if (high & 1) proposeNode(this.#field, --high, lowest);
    }
  }
}

class TermSet implements Matcher {
  readonly cost: number = 0;
  readonly #field: FieldIndex;
  readonly #terms: ReadonlySet<number>;

  constructor(field: FieldIndex, terms: readonly number[]) {
    for (const term of terms) this.cost += field.peopleStarts[term + 1]! - field.peopleStarts[term]!;
    this.#field = field;
    this.#terms = new Set(terms);
  }

  matches(person: number): boolean {
    const { terms, termStarts } = this.#field;
    for (let index = termStarts[person]!; index < termStarts[person + 1]!; index++) {
      if (this.#terms.has(terms[index]!)) return true;
    }
    return false;
  }

  confirms(): boolean {
    return true;
  }

  propose(lowest: Lowest): void {
    for (const term of this.#terms) proposeTerm(this.#field, term, lowest);
  }
}

class AnyOf implements Matcher {
  readonly cost: number = 0;
  readonly #parts: readonly Matcher[];
  /** The part that is offering. */
  #proposer: Matcher = this;

  constructor(parts: readonly Matcher[]) {
    for (const { cost } of parts) this.cost += cost;
    this.#parts = parts;
  }

  matches(person: number): boolean {
    for (const part of this.#parts) if (part.matches(person)) return true;
    return false;
  }

  confirms(person: number): boolean {
    return this.#proposer.confirms(person);
  }

  propose(lowest: Lowest): void {
    for (const part of this.#parts) (this.#proposer = part).propose(lowest);
  }
}

class AllOf implements Matcher {
  readonly cost: number;
  readonly #rarest: Matcher;
  readonly #others: readonly Matcher[];

  constructor(parts: readonly Matcher[]) {
    const rarest = parts.reduce((best, part) => (part.cost < best.cost ? part : best));
    this.cost = rarest.cost;
    this.#rarest = rarest;
    this.#others = parts.filter((part) => part !== rarest);
  }

  matches(person: number): boolean {
    return this.#rarest.matches(person) && this.#othersMatch(person);
  }

  confirms(person: number): boolean {
    return this.#othersMatch(person) && this.#rarest.confirms(person);
  }

  #othersMatch(person: number): boolean {
    for (const part of this.#others) if (!part.matches(person)) return false;
    return true;
  }

  propose(lowest: Lowest): void {
    this.#rarest.propose(lowest);
  }
}

const NOBODY: Matcher = new AnyOf([]);
const MAX_REMEMBERED_TERMS = 1000;

function testMatcher(field: FieldIndex, { op, text }: KeyTest): Matcher {
  const { dictionary, trigrams } = field;
  if (dictionary.size === 0) return NOBODY;
  if (op === 'near' || op === 'contains') {
    const containing = (part: string): number[] => trigrams?.containing(part) ?? [];
    const key = `${op} ${text}`;
    const terms = field.recent.get(key) ?? (op === 'near' ? dictionary.near(text, containing) : containing(text));
    if (terms.length <= MAX_REMEMBERED_TERMS) field.recent.set(key, terms);
    return terms.length === 0 ? NOBODY : new TermSet(field, terms);
  }
  const low = dictionary.firstFrom(text);
  const high = dictionary.endOf(text, op === 'prefix');
  return low === high ? NOBODY : new TermRange(field, low, high);
}

/** Resolves the conditions of one query. Its levels share most of theirs, so each is resolved once. */
export function resolver(segment: Segment): (condition: Condition) => Matcher {
  const known = new Map<Condition, Matcher>();

  function build(condition: Condition): Matcher {
    if (condition.op === 'near') {
      return new AnyOf(
        FUZZY_FIELDS.map((field) => testMatcher(segment.fields[field], condition)).filter(({ cost }) => cost > 0),
      );
    }
    if (isKeyTest(condition)) return testMatcher(segment.fields[condition.field], condition);
    const parts: Matcher[] = [];
    for (const each of condition.of) {
      const part = resolve(each);
      if (part.cost > 0) parts.push(part);
      else if (condition.op === 'all') return NOBODY;
    }
    if (parts.length <= 1) return parts[0] ?? NOBODY;
    return condition.op === 'all' ? new AllOf(parts) : new AnyOf(parts);
  }

  function resolve(condition: Condition): Matcher {
    if (condition.op === 'equals' || condition.op === 'prefix')
      return testMatcher(segment.fields[condition.field], condition);
    let matcher = known.get(condition);
    if (!matcher) known.set(condition, (matcher = build(condition)));
    return matcher;
  }
  return resolve;
}
