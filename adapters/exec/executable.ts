import { resolve } from 'node:path';
import { isMapping } from '../../lib/settings/section.js';
import type { Reject } from '../../lib/settings/setting.js';
import { DEFAULT_REPLY_BYTES } from '../wire/store-settings.js';
import type { GivenDefaults, GivenExecutable } from './executable-settings.js';
import type { TokenName } from './options.js';
import { fillJson, type Template, templateParser, TOKEN_NAMES, tokensIn } from './template.js';

export type Format = 'json' | 'plain';

/** An executable with every default filled in, and its tokens found. */
export interface Executable {
  /** Its place in the settings, such as `identity.lookup.single`. */
  readonly key: string;
  readonly command: string;
  readonly cwd: string;
  readonly args: readonly Template[];
  readonly env: ReadonlyMap<string, Template>;
  readonly inheritEnv: boolean;
  readonly input: Format | undefined;
  readonly template: Template | undefined;
  /** `undefined` when the exit status alone decides. */
  readonly output: Format | undefined;
  readonly success: readonly number[];
  readonly failure: readonly number[];
  readonly allowLeadingDash: boolean;
  readonly persistent: boolean;
  readonly concurrency: number | undefined;
  readonly timeout: number;
  readonly maxOutputBytes: number;
  /** Settings that ma1sd took without acting on them, as we do. */
  readonly ignored: readonly string[];
}

/** The tokens that each kind of executable has values for, besides `domain` and `requester`. */
function tokensFor(key: string): TokenName[] {
  if (key === 'auth') return ['localpart', 'mxid', 'password'];
  if (key.startsWith('profile')) return ['localpart', 'mxid'];
  if (key.startsWith('directory')) return ['type', 'query'];
  return key.endsWith('single') ? ['medium', 'address'] : [];
}

function parsedSample({ key }: Executable, template: Template): unknown {
  const sample = Object.fromEntries([...tokensFor(key), 'domain', 'requester'].map((name) => [name, 'x']));
  try {
    return JSON.parse(fillJson(template, sample));
  } catch {
    return undefined;
  }
}

function checkPersistent(executable: Executable, reject: Reject): void {
  const { key, args, env, input, output, template } = executable;
  if (key === 'list') reject('persistent', 'cannot be set: a listing ends when its program does.');
  if (input === 'plain' || output === 'plain') reject('persistent', 'needs JSON input and output. Remove type: plain.');
  const changing = [...tokensFor(key), 'requester'];
  if (tokensIn(...args, ...env.values()).some((token) => changing.includes(token))) {
    reject(
      'persistent',
      'starts the program once, so args and env can hold no token but the domain. Read the rest from each request.',
    );
  }
  const sample = template && parsedSample(executable, template);
  if (sample !== undefined && !isMapping(sample))
    reject('input.template', 'must be a JSON object, to which request_id can be added.');
}

function check(executable: Executable, reject: Reject): void {
  const { input, template, success, failure, env } = executable;
  if (tokensIn(env.get('PATH') ?? []).length > 0)
    reject('env.PATH', 'must hold no token, or a request could choose the program.');
  if (success.some((status) => failure.includes(status))) reject('exit', 'lists a status as both success and failure.');
  if (input === 'json' && template && parsedSample(executable, template) === undefined) {
    reject('input.template', 'is not JSON once its tokens are filled in. Write it like {"user": "{localpart}"}.');
  }
  if (executable.persistent) checkPersistent(executable, reject);
}

/** `outer` holds the settings of the store and then of the feature. */
export function executableOf(
  key: string,
  own: GivenExecutable,
  outer: readonly GivenDefaults[],
  directory: string,
  rejectAt: Reject,
): Executable | undefined {
  const { command, persistent, exit } = own;
  if (command === undefined) return undefined;
  const reject: Reject = (path, predicate) => rejectAt(`${key}.${path}`, predicate);
  const levels = [...outer, own];
  const innermost = <T>(pick: (level: GivenDefaults) => T | undefined): T | undefined =>
    levels.map(pick).findLast((value) => value !== undefined);

  const spellings = Object.fromEntries(
    TOKEN_NAMES.map((name) => [name, innermost(({ token }) => token[name]) ?? `{${name}}`]),
  );
  if (new Set(Object.values(spellings)).size < TOKEN_NAMES.length)
    reject('token', 'gives two tokens one spelling. Rename one.');
  const parse = templateParser(spellings as Record<TokenName, string>);
  if (tokensIn(parse(command)).length > 0)
    reject('command', 'must hold no token, or a request could choose the program. Move it to args.');

  const input = own.input.type ?? (persistent ? 'json' : undefined);
  // An empty template means the default one, and a list of addresses has no tokens to write one with.
  const template = input && !key.endsWith('bulk') ? own.input.template || undefined : undefined;
  const success = exit.success ?? [0].filter((status) => !exit.failure?.includes(status));
  const executable: Executable = {
    key,
    command: command.includes('/') ? resolve(directory, command) : command,
    cwd: directory,
    args: own.args.map(parse),
    env: new Map(
      levels.flatMap(({ env }) => Object.entries(env).map(([name, value]) => [name, parse(value)] as const)),
    ),
    inheritEnv: innermost(({ inheritEnv }) => inheritEnv) ?? true,
    input,
    template: template === undefined ? undefined : parse(template),
    output: own.output.type ?? (key === 'auth' ? undefined : 'json'),
    success,
    failure: exit.failure ?? [1].filter((status) => !success.includes(status)),
    allowLeadingDash: own.allowLeadingDash,
    persistent,
    concurrency: own.concurrency,
    timeout: innermost(({ timeout }) => timeout) ?? 10_000,
    maxOutputBytes: innermost(({ maxOutputBytes }) => maxOutputBytes) ?? DEFAULT_REPLY_BYTES,
    ignored: [
      own.input.template && template === undefined ? 'input.template' : [],
      own.output.template ? 'output.template' : [],
    ].flat(),
  };
  check(executable, reject);
  return executable;
}
