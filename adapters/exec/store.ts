import * as E from 'fp-ts/lib/Either.js';
import type { CallContext } from '../../lib/contracts/call.js';
import type { Mapping, MatrixUser, Profile, StoreUser, Threepid } from '../../lib/contracts/people.js';
import type {
  AuthProvider,
  DirectoryProvider,
  Finding,
  IdentityStore,
  Store,
  UserSource,
} from '../../lib/contracts/store.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import { describeFinding } from '../../lib/stores/finding.js';
import { decodeJson } from '../wire/json.js';
import { maybe, type Rows } from '../wire/lenient.js';
import { identityFrom, profileFrom, type ProfileCall } from '../wire/lookups.js';
import * as messages from '../wire/messages.js';
import { admitted, checkListing, keptRows } from '../wire/outcomes.js';
import type { Origin } from '../wire/store-settings.js';
import { callExecutable, type Result } from './caller.js';
import type { Executable } from './executable.js';
import { findingsOf } from './findings.js';
import { fitsALine, type Question } from './invocation.js';
import * as replies from './replies.js';
import { Runner } from './runner.js';
import { execSettings, type ExecSettings } from './settings.js';

const valueOf = <A>(result: Result<A>): A | undefined => (typeof result === 'string' ? undefined : result.value);

function aboutUser(user: MatrixUser): Question {
  const values = messages.profileRequest(user);
  return { values, message: values, lines: [[values.localpart], [values.domain], [values.mxid]] };
}

function authFor({ name, executables: { auth } }: ExecSettings, runner: Runner): AuthProvider | undefined {
  if (!auth) return undefined;
  return {
    async authenticate({ user, password }, context) {
      const nested = messages.authRequest(user, password);
      // ma1sd sent the flat keys, and documented the nested ones.
      const question = {
        values: nested.auth,
        message: { ...nested.auth, ...nested },
        lines: [...aboutUser(user).lines, [password]],
      };
      const result = await callExecutable(runner, auth, replies.login, question, context);
      if (typeof result === 'string') return result === 'silence' ? {} : undefined;
      if (result.value.success === undefined && auth.persistent) {
        throw runner.failure(auth, 'printed a reply without "success", which a persistent login needs');
      }
      return result.value.success === false ? undefined : admitted(name, user, result.value, context);
    },
  };
}

function directoryFor(
  { name, executables: { byName, byThreepid } }: ExecSettings,
  runner: Runner,
): DirectoryProvider | undefined {
  if (!byName && !byThreepid) return undefined;
  return {
    async search({ by, term }, context) {
      const executable = by === 'name' ? byName : (byThreepid ?? byName);
      const question = {
        values: { type: by, query: term },
        message: messages.searchRequest(by, term),
        lines: [[by], [term]],
      };
      const reply = executable && valueOf(await callExecutable(runner, executable, replies.search, question, context));
      return { users: keptRows(name, reply, context), limited: reply?.limited ?? false };
    },
  };
}

function listingFor({ name, executables: { list } }: ExecSettings, runner: Runner): UserSource['list'] | undefined {
  if (!list) return undefined;
  const Line = maybe(messages.UserRow);
  return async function* (context): AsyncGenerator<StoreUser> {
    let [good, skipped] = [0, 0];
    for await (const lines of runner.stream(list, { values: {}, message: {}, lines: [] }, context)) {
      for (const line of lines) {
        const row = decodeJson(Line, line);
        if (E.isLeft(row)) skipped++;
        else if (row.right) {
          good++;
          yield row.right;
        }
      }
    }
    checkListing(name, good, skipped, context);
  };
}

function identityFor(
  settings: ExecSettings,
  runner: Runner,
  users: UserSource['list'] | undefined,
): IdentityStore | undefined {
  const {
    name,
    executables: { single, bulk },
    identityOn,
    bulkListsAll,
  } = settings;
  if (!identityOn) return undefined;

  async function lookupOne(
    executable: Executable,
    { medium, address }: Threepid,
    context: CallContext,
  ): Promise<string[]> {
    const values = { medium, address };
    const question = {
      values,
      message: { ...values, ...messages.singleLookupRequest(values) },
      lines: [[medium], [address]],
    };
    return keptRows(
      name,
      valueOf(await callExecutable(runner, executable, replies.singleLookup, question, context)),
      context,
    );
  }

  function askMany(
    executable: Executable,
    threepids: readonly Threepid[],
    context: CallContext,
  ): Promise<Result<Rows<Mapping>>> {
    const lines = threepids.map(({ medium, address }) => [medium, address]);
    return callExecutable(
      runner,
      executable,
      replies.bulkLookup,
      { values: {}, message: messages.bulkLookupRequest(threepids), lines },
      context,
    );
  }

  async function lookupMany(
    executable: Executable,
    threepids: readonly Threepid[],
    context: CallContext,
  ): Promise<Mapping[]> {
    // One address that does not fit a line finds nothing, and must not cost the others their answer.
    const fits = ({ medium, address }: Threepid): boolean =>
      fitsALine(medium + address) && !(medium + address).includes('\t');
    const asked = executable.input === 'plain' ? threepids.filter(fits) : threepids;
    if (asked.length < threepids.length)
      runner.log(executable, 'warn', 'left out an address that holds a tab or a line break', context);
    return asked.length === 0 ? [] : keptRows(name, valueOf(await askMany(executable, asked, context)), context);
  }

  async function* listAll(executable: Executable, context: CallContext): AsyncGenerator<Mapping> {
    const result = await askMany(executable, [], context);
    if (result === 'no') throw runner.failure(executable, 'exited with a failure status when asked for every mapping');
    const { rows = [], skipped = 0 } = valueOf(result) ?? {};
    checkListing(name, rows.length, skipped, context);
    yield* rows;
  }

  return identityFrom({
    single: single && ((threepid, context) => lookupOne(single, threepid, context)),
    bulk: bulk && ((threepids, context) => lookupMany(bulk, threepids, context)),
    users,
    list: bulk && bulkListsAll ? (context) => listAll(bulk, context) : undefined,
  });
}

function createStore(settings: ExecSettings): Store {
  const { name, executables } = settings;
  const runner = new Runner(settings);
  const active = Object.values(executables).filter((executable) => executable !== undefined);
  const list = listingFor(settings, runner);
  const check = async (): Promise<Finding[]> => (await Promise.all(active.map(findingsOf))).flat();
  const profileCall = (
    executable: Executable | undefined,
    format: replies.ReplyFormat<Profile | undefined>,
  ): ProfileCall | undefined =>
    executable &&
    (async (user, context) => valueOf(await callExecutable(runner, executable, format, aboutUser(user), context)));

  return {
    name,
    timeout: Math.max(0, ...active.map(({ timeout }) => timeout)) || undefined,
    auth: authFor(settings, runner),
    directory: directoryFor(settings, runner),
    identity: identityFor(settings, runner, list),
    profile: profileFrom({
      displayName: profileCall(executables.displayName, replies.displayName),
      threepids: profileCall(executables.threePid, replies.threepids),
      roles: profileCall(executables.role, replies.roles),
    }),
    users: list && settings.indexed ? { list } : undefined,
    async start({ logger }) {
      for (const finding of await check()) logger.warn({ store: name }, describeFinding(name, finding));
    },
    check,
    close: () => runner.close(),
  };
}

export const storeSetting = (origin: Origin): Setting<Store> => refine(execSettings(origin), createStore);
