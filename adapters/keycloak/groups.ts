import * as t from 'io-ts';
import pLimit from 'p-limit';
import type { CallContext } from '../../lib/contracts/call.js';
import { maybe } from '../wire/lenient.js';
import type { KeycloakApi } from './api.js';

const Group = t.type({
  id: t.string,
  name: t.string,
  path: t.string,
  parentId: maybe(t.string),
  subGroupCount: maybe(t.number),
});
type Group = t.TypeOf<typeof Group>;
const [GroupList, MemberList] = [t.array(Group), t.array(t.type({ id: t.string }))];

const BRIEF = { briefRepresentation: 'true' };
const GROUPS_AT_ONCE = 4;

/** Roles by Keycloak's ID of the user. */
export type Memberships = ReadonlyMap<string, readonly string[]>;

/** A member of a group has its role, and those of its ancestors. */
export class Groups {
  readonly #api: KeycloakApi;
  readonly #roleOf: (group: Group) => string;

  constructor(api: KeycloakApi, roleType: 'name' | 'path') {
    this.#api = api;
    this.#roleOf = (group) => group[roleType];
  }

  /** Everybody's, read group by group. */
  async memberships(context: CallContext): Promise<Memberships> {
    const inTurn = pLimit(GROUPS_AT_ONCE);
    const memberships = new Map<string, readonly string[]>();
    const readMembers = async ({ id }: Group, roles: readonly string[]): Promise<void> => {
      for await (const page of this.#api.pages(`/groups/${encodeURIComponent(id)}/members`, BRIEF, MemberList, context))
        for (const member of page) {
          const others = memberships.get(member.id);
          memberships.set(member.id, others ? [...new Set([...others, ...roles])].sort() : roles);
        }
    };
    const visit = async (path: string, inherited: readonly string[]): Promise<unknown> =>
      Promise.all(
        (await inTurn(() => this.#all(path, context))).flatMap((group) => {
          const roles = [...new Set([...inherited, this.#roleOf(group)])].sort();
          const below =
            group.subGroupCount === 0 ? [] : [visit(`/groups/${encodeURIComponent(group.id)}/children`, roles)];
          return [inTurn(readMembers, group, roles), ...below];
        }),
      );
    try {
      await visit('/groups', []);
    } finally {
      inTurn.clearQueue();
    }
    return memberships;
  }

  /** One person's, for a profile. A path cannot be taken apart, since a name may hold a slash. */
  async rolesOf(userId: string, context: CallContext): Promise<string[]> {
    const groups = new Map(
      (await this.#all(`/users/${encodeURIComponent(userId)}/groups`, context)).map((group) => [group.id, group]),
    );
    for (const { parentId } of groups.values())
      if (parentId !== undefined && !groups.has(parentId))
        groups.set(parentId, await this.#api.get(`/groups/${encodeURIComponent(parentId)}`, {}, Group, context));
    return [...new Set([...groups.values()].map(this.#roleOf))].sort();
  }

  async #all(path: string, context: CallContext): Promise<Group[]> {
    const groups: Group[] = [];
    for await (const page of this.#api.pages(path, BRIEF, GroupList, context)) groups.push(...page);
    return groups;
  }
}
