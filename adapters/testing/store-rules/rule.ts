import assert from 'node:assert/strict';
import type { CallContext } from '../../../lib/contracts/call.js';
import type { Mapping, MatrixUser, StoreUser, Threepid } from '../../../lib/contracts/people.js';
import type { Store } from '../../../lib/contracts/store.js';
import { parseUserId, userFromStore } from '../../../lib/matrix/user-id.js';
import type { Capability } from '../../../lib/stores/capabilities.js';
import { cleanProfile, cleanThreepid, resolveId } from '../../../lib/stores/person.js';
import type { MemoryIdentity } from '../../memory/settings.js';

export interface Scene {
  readonly people: readonly MemoryIdentity[];
  readonly context: Required<Pick<CallContext, 'realm'>> & CallContext;
}

export interface Rule<C extends Capability> {
  readonly name: string;
  readonly why: string;
  /** It is for a store whose backend is down. */
  readonly inOutage?: boolean;
  test(part: NonNullable<Store[C]>, scene: Scene): Promise<void>;
}

export const NOBODY = 'zqxnobody';
export const SYNTAX = ['*', '%', '_____', '.*', "' OR ''='", '") OR ("1"="1', '*)(objectClass=*', '\\', '$(true)'];
const SAMPLE = 5;

export const userOf = (name: string, { context }: Scene): MatrixUser => {
  const user = userFromStore(name, context.realm);
  assert.ok(user, `"${name}" in people is no user name`);
  return user;
};
export const idOf = (id: unknown, { context }: Scene): string | undefined => resolveId(id, context.realm)?.userId;
export const idsOf = (users: readonly StoreUser[], scene: Scene): (string | undefined)[] =>
  users.map(({ id }) => idOf(id, scene));
const addressesOf = (person: MemoryIdentity, { context }: Scene): readonly Threepid[] =>
  cleanProfile(person, context.realm).threepids ?? [];

/** A few of the people who have a field. A law that had nobody to try would prove nothing. */
export function having<K extends keyof MemoryIdentity>(
  field: K,
  { people }: Scene,
): (MemoryIdentity & Required<Pick<MemoryIdentity, K>>)[] {
  const found = people.filter((person) => person[field]?.length);
  assert.ok(found.length > 0, `this law needs somebody in people who has "${field}"`);
  const step = Math.ceil(found.length / SAMPLE);
  return found.filter((_, at) => at % step === 0) as (MemoryIdentity & Required<Pick<MemoryIdentity, K>>)[];
}

/** Names that would match this one if they were read as a pattern or as code. */
export const lookAlikes = (name: string, scene: Scene): MatrixUser[] =>
  [`${name.slice(0, -1)}*`, `${name.slice(0, -1)}%`, `${name.slice(0, -1)}_`, `${name}' --`, ...SYNTAX]
    .flatMap((each) => parseUserId(userOf(each.replace(/^@/, ''), scene).userId) ?? [])
    .filter(({ username }) => !scene.people.some((person) => person.username === username));

export function pairsOf(mappings: readonly Mapping[], scene: Scene): string[] {
  const pairs = mappings.map(
    ({ threepid, id }) => `${cleanThreepid(threepid, scene.context.realm)?.address ?? '?'} ${idOf(id, scene) ?? '?'}`,
  );
  return [...new Set(pairs)].sort();
}

export const mappingsOf = (people: readonly MemoryIdentity[], scene: Scene): Mapping[] =>
  people.flatMap((person) => addressesOf(person, scene).map((threepid) => ({ threepid, id: person.username })));

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export function assertHolds(actual: readonly (string | undefined)[], wanted: readonly (string | undefined)[]): void {
  const present = new Set(actual);
  assert.deepEqual(wanted.filter((each) => !present.has(each)).slice(0, SAMPLE), [], 'these are missing');
}

export const everybody = (scene: Scene): string[] => scene.people.map(({ username }) => userOf(username, scene).userId);
export const throwsInOutage = (call: () => Promise<unknown>): Promise<void> =>
  assert.rejects(async () => call(), 'it answered, though its backend is down');
