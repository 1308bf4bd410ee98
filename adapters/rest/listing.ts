import * as t from 'io-ts';
import { UnavailableError } from '../../lib/contracts/errors.js';
import type { UserSource } from '../../lib/contracts/store.js';
import { maybe, object, rows } from '../wire/lenient.js';
import { UserRow } from '../wire/messages.js';
import { Tally } from '../wire/tally.js';
import type { Endpoint, EndpointSpec } from './endpoint.js';

const PAGE_SIZE = 1000;

const Page = object({ users: rows(UserRow), next: maybe(t.union([t.string, t.number, t.literal(false)])) });

export const listSpec: EndpointSpec<t.TypeOf<typeof Page>> = { reply: Page, example: '{"users":[],"next":null}' };

export function listing(name: string, fetchPage: Endpoint<t.TypeOf<typeof Page>>): UserSource['list'] {
  return async function* (context) {
    const followed = new Set<string | number>();
    const tally = new Tally(name, context);
    for (let from: string | number | undefined; ;) {
      const { users, next } = (await fetchPage({ limit: PAGE_SIZE, from }, context)) ?? {};
      tally.skip(users?.skipped ?? 0);
      yield* users?.rows.filter((user) => tally.admit(user)) ?? [];
      if (next === undefined || next === false || next === '') break;
      if (followed.has(next))
        throw new UnavailableError(
          name,
          'the listing goes round in a loop: it gave the same "next" twice. Does it read "from"?',
        );
      followed.add((from = next));
    }
    tally.finish();
  };
}
