/** ma1sd's JSON messages, which the REST and Exec stores both speak. */
import * as t from 'io-ts';
import type { Account, Mapping, MatrixUser, Profile, StoreUser, Threepid } from '../../lib/contracts/people.js';
import { compact } from '../../lib/runtime/compact.js';
import { convert, goodRows, ifValid, mapped, maybe, object, reader, type Rows, rows, text, truth } from './lenient.js';
import { idInMessage } from './typed-id.js';

export const profileRequest = (user: MatrixUser): Record<'mxid' | 'localpart' | 'domain', string> => ({
  mxid: user.userId,
  localpart: user.username,
  domain: user.domain,
});

export const authRequest = (user: MatrixUser, password: string): { auth: Record<string, string> } => ({
  auth: { ...profileRequest(user), password },
});

export const searchRequest = (by: string, term: string): object => ({ by, search_term: term });

export const singleLookupRequest = ({ medium, address }: Threepid): { lookup: Threepid } => ({
  lookup: { medium, address },
});

export const bulkLookupRequest = (threepids: readonly Threepid[]): object => ({
  lookup: threepids.map(({ medium, address }) => ({ medium, address })),
});

const Id = convert(object({ type: maybe(text), value: text }), ({ type = 'localpart', value }, context) => {
  const id = idInMessage(type, value);
  return id === undefined ? t.failure<string>(value, context) : t.success(id);
});

const ThreepidRow = mapped(object({ medium: text, address: text }), ({ medium, address }): Threepid => ({
  medium,
  address,
}));

const profileFields = {
  display_name: ifValid(text),
  avatar_url: ifValid(t.string),
  threepids: ifValid(goodRows(ThreepidRow)),
  three_pids: ifValid(goodRows(ThreepidRow)),
  roles: ifValid(goodRows(text)),
};

const toProfile = (fields: t.TypeOf<t.TypeC<typeof profileFields>>): Profile =>
  compact({
    displayName: fields.display_name,
    avatarUrl: fields.avatar_url,
    threepids: fields.threepids ?? fields.three_pids,
    roles: fields.roles,
  });

const ProfileBody = mapped(object(profileFields), toProfile);

export const UserRow = mapped(
  object({ user_id: text, keywords: ifValid(goodRows(text)), ...profileFields }),
  (row): StoreUser => ({ id: row.user_id, ...toProfile(row), ...(row.keywords && { keywords: row.keywords }) }),
);

/** What a login's reply says. */
export interface Verdict {
  readonly success: boolean | undefined;
  /** `undefined` when the reply names an account that must not be logged in. */
  readonly account: Account | undefined;
}

const isEmpty = (value: unknown): boolean =>
  value === undefined ||
  value === null ||
  (typeof value === 'object' && Object.values(value).every((field) => field === null));

export const AuthBody = mapped(
  object({ success: maybe(truth), id: t.unknown, profile: ifValid(ProfileBody), display_name: ifValid(text) }),
  ({ success, id, profile, display_name: displayName }): Verdict => {
    const details = { ...compact({ displayName }), ...profile };
    if (isEmpty(id) || id === '' || (t.UnknownRecord.is(id) && (id.value === null || id.value === '')))
      return { success, account: details };
    const named = Id.decode(typeof id === 'object' ? id : { value: id });
    return { success, account: named._tag === 'Right' ? { id: named.right, ...details } : undefined };
  },
);

export const AuthReply = convert(object({ auth: AuthBody }), ({ auth }, context) =>
  auth.success === undefined
    ? t.failure<Verdict>(undefined, t.appendContext(context, 'auth.success', truth))
    : t.success(auth),
);

export const complains = (reply: unknown): boolean => t.UnknownRecord.is(reply) && !!(reply.error || reply.errcode);

/** Where a missing key means "nothing found", an error report must not pass for that. */
function notAnError<A>(key: string, codec: t.Decoder<unknown, A>): t.Type<A | undefined, unknown> {
  const envelope = maybe(object({ [key]: t.unknown }));
  return convert(envelope, (reply, context) => {
    const at = t.appendContext(context, key, codec, reply?.[key]);
    if ((isEmpty(reply?.[key]) && complains(reply)) || complains(reply?.[key])) return t.failure(undefined, at);
    return maybe(codec).validate(reply?.[key], at);
  });
}

export const SearchReply = mapped(
  convert(object({ limited: ifValid(truth), results: maybe(rows(UserRow)) }), (reply, context) =>
    !reply.results?.rows.length && complains(reply)
      ? t.failure<typeof reply>(undefined, t.appendContext(context, 'results', t.unknown))
      : t.success(reply),
  ),
  ({ limited = false, results = { rows: [], skipped: 0 } }): Rows<StoreUser> & { limited: boolean } => ({
    ...results,
    limited,
  }),
);

const noRows = <A>(): Rows<A> => ({ rows: [], skipped: 0 });

const SingleMatch = reader<Rows<string>>('lookup', (input, context) => {
  if (isEmpty(input)) return t.success(noRows());
  if (!t.UnknownRecord.is(input)) return t.failure(input, context);
  return isEmpty(input.id) ? t.success(noRows()) : rows(Id).validate([input.id], context);
});

/** The owner's ID, as a list of one or none. */
export const SingleLookupReply = mapped(notAnError('lookup', SingleMatch), (found) => found ?? noRows<string>());

const MappingRow = mapped(object({ medium: text, address: text, id: Id }), ({ medium, address, id }): Mapping => ({
  threepid: { medium, address },
  id,
}));

export const BulkLookupReply = mapped(notAnError('lookup', rows(MappingRow)), (found) => found ?? noRows<Mapping>());

export const ProfileReply = mapped(notAnError('profile', ProfileBody), (profile) =>
  profile && Object.keys(profile).length > 0 ? profile : undefined,
);
