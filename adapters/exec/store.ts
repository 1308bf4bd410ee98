import * as E from 'fp-ts/lib/Either.js';
import type { MatrixUser, Profile, StoreUser } from '../../lib/contracts/people.js';
import type { AuthProvider, DirectoryProvider, Finding, Store, UserSource } from '../../lib/contracts/store.js';
import { describeFinding } from '../../lib/links/finding.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import { decodeJson } from '../wire/json.js';
import { maybe } from '../wire/lenient.js';
import { type ProfileCall, profileFrom } from '../wire/lookups.js';
import * as messages from '../wire/messages.js';
import { admitted, keptRows, unambiguous } from '../wire/outcomes.js';
import type { Origin } from '../wire/store-settings.js';
import { Tally } from '../wire/tally.js';
import { callExecutable, valueIn } from './caller.js';
import type { Executable } from './executable.js';
import { findingsOf } from './findings.js';
import { identityFor } from './identity.js';
import type { Question } from './invocation.js';
import * as replies from './replies.js';
import { Runner } from './runner.js';
import { type ExecSettings, execSettings } from './settings.js';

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
      const reply = executable && valueIn(await callExecutable(runner, executable, replies.search, question, context));
      return { users: unambiguous(name, keptRows(name, reply, context), context), limited: reply?.limited ?? false };
    },
  };
}

function listingFor({ name, executables: { list } }: ExecSettings, runner: Runner): UserSource['list'] | undefined {
  if (!list) return undefined;
  const Line = maybe(messages.UserRow);
  return async function* (context): AsyncGenerator<StoreUser> {
    const tally = new Tally(name, context);
    for await (const lines of runner.stream(list, { values: {}, message: {}, lines: [] }, context)) {
      for (const line of lines) {
        const row = decodeJson(Line, line);
        if (E.isLeft(row)) tally.skip();
        else if (row.right && tally.admit(row.right)) yield row.right;
      }
    }
    tally.finish();
  };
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
    (async (user, context) => valueIn(await callExecutable(runner, executable, format, aboutUser(user), context)));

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
