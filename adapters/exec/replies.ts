/** What each kind of executable may print, as JSON or as plain lines. */
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { Mapping, Profile, StoreUser } from '../../lib/contracts/people.js';
import { compact } from '../../lib/runtime/compact.js';
import type { Flaw } from '../wire/json.js';
import { convert, object, type Rows } from '../wire/lenient.js';
import * as messages from '../wire/messages.js';
import { idInMessage, isIdType } from '../wire/typed-id.js';

export interface ReplyFormat<A> {
  readonly json: t.Decoder<unknown, A>;
  /** Takes at least one line, and none that are empty at the end. */
  plain(lines: readonly string[]): E.Either<Flaw, A>;
}

const fieldsOf = (line: string): string[] => line.split('\t').map((field) => field.trim());

function table<A>(lines: readonly string[], row: (fields: string[]) => A | undefined): Rows<A> {
  const records = lines.filter((line) => line.trim() !== '');
  const rows = records.flatMap((line) => row(fieldsOf(line)) ?? []);
  return { rows, skipped: records.length - rows.length };
}

const tooMany = (lines: readonly string[], most: number): E.Either<Flaw, never> =>
  E.left(`${lines.length} lines, where at most ${most} belong`);

// ma1sd read the verdict at the top level, and documented it under "auth".
const Login = convert(object({ auth: t.unknown }), (reply, context) =>
  E.flatMap(messages.AuthBody.validate(reply, context), (flat) =>
    E.flatMap(messages.AuthBody.validate(reply.auth ?? {}, t.appendContext(context, 'auth', t.unknown)), (nested) => {
      const success = flat.success === false ? false : (nested.success ?? flat.success);
      if (success === undefined && [reply, reply.auth].some(messages.complains)) {
        return t.failure<messages.Verdict>(undefined, t.appendContext(context, 'success', t.boolean));
      }
      return t.success<messages.Verdict>({
        success,
        account: flat.account && nested.account && { ...flat.account, ...nested.account },
      });
    }),
  ),
);

export const login: ReplyFormat<messages.Verdict> = {
  json: Login,
  plain(lines) {
    if (lines.length > 2) return tooMany(lines, 2);
    const [word = '', displayName] = lines.map((line) => line.trim());
    return E.right({
      success: word === '' ? undefined : /^(?:true|1)$/i.test(word),
      account: compact({ displayName }),
    });
  },
};

export const search: ReplyFormat<Rows<StoreUser> & { limited: boolean }> = {
  json: messages.SearchReply,
  plain: (lines) =>
    E.right({
      ...table(lines, ([id, displayName, avatarUrl]) => (id ? compact({ id, displayName, avatarUrl }) : undefined)),
      limited: false,
    }),
};

export const singleLookup: ReplyFormat<Rows<string>> = {
  json: messages.SingleLookupReply,
  plain(lines) {
    if (lines.length > 2) return tooMany(lines, 2);
    const [value = '', type = ''] = lines.map((line) => line.trim()).reverse();
    if (type !== '' && !isIdType(type) && !value.startsWith('@'))
      return E.left('a first line that is neither "localpart" nor "mxid"');
    // A type with an empty line after it.
    if (lines.length === 1 && isIdType(value)) return E.right({ rows: [], skipped: 0 });
    const id = idInMessage(type || 'localpart', value);
    return E.right(id === undefined ? { rows: [], skipped: 1 } : { rows: [id], skipped: 0 });
  },
};

export const bulkLookup: ReplyFormat<Rows<Mapping>> = {
  json: messages.BulkLookupReply,
  plain: (lines) =>
    E.right(
      table(lines, ([medium, address, ...owner]) => {
        const [value = '', type = ''] = owner.reverse();
        const id = owner.length > 2 ? undefined : idInMessage(type || 'localpart', value);
        return medium && address && id ? { threepid: { medium, address }, id } : undefined;
      }),
    ),
};

const profile = (plain: (lines: readonly string[]) => E.Either<Flaw, Profile>): ReplyFormat<Profile | undefined> => ({
  json: messages.ProfileReply,
  plain,
});

export const displayName = profile((lines) => {
  const [name, avatarUrl] = fieldsOf(lines[0] ?? '');
  return lines.length > 1 ? tooMany(lines, 1) : E.right(compact({ displayName: name, avatarUrl }));
});

export const threepids = profile((lines) =>
  E.right({
    threepids: table(lines, ([medium, address]) => (medium && address ? { medium, address } : undefined)).rows,
  }),
);

export const roles = profile((lines) => E.right({ roles: lines.map((line) => line.trim()).filter(Boolean) }));
