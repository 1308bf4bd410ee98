import * as E from 'fp-ts/lib/Either.js';
import type { Executable } from './executable.js';
import type { Program } from './program.js';
import { fill, fillJson, type Template, toJson, tokensIn, valueOf, type Values } from './template.js';

/** One call's data, in each form that a program can ask for. */
export interface Question {
  readonly values: Values;
  /** The default JSON input. */
  readonly message: object;
  /** The default plain input: lines of tab-separated fields. */
  readonly lines: readonly (readonly string[])[];
}

// Every character at which some language's "split into lines" breaks, and NUL, which shells drop.
// eslint-disable-next-line no-control-regex
const BREAKS_A_LINE = /[\0\n-\r\x1c-\x1e\x85\u2028\u2029]/;
// Linux refuses an argument or a variable of 128 KiB, which would make one user's input look like an outage.
const MAX_VALUE_LENGTH = 16_384;

export const fitsALine = (value: string): boolean => !BREAKS_A_LINE.test(value) && value.isWellFormed();

const fitsAnArgument = (value: string): boolean =>
  !value.includes('\0') && value.isWellFormed() && value.length <= MAX_VALUE_LENGTH;

const valuesIn = (templates: readonly Template[], values: Values): string[] =>
  tokensIn(...templates).flatMap((token) => values[token] ?? []);

function passesForAnOption(args: readonly Template[], values: Values): boolean {
  for (const arg of args) {
    if (tokensIn(arg).length === 0 && fill(arg, values) === '--') return false;
    const first = arg.find((piece) => valueOf(piece, values) !== '');
    if (first && valueOf(first, values)?.startsWith('-')) return true;
  }
  return false;
}

function inputFor(
  { input, template }: Executable,
  { values, message, lines }: Question,
): E.Either<string, string | undefined> {
  if (input === undefined) return E.right(undefined);
  if (input === 'json') return E.right(template ? fillJson(template, values) : `${toJson(message)}\n`);
  if (!(template ? valuesIn([template], values) : lines.flat()).every(fitsALine)) {
    return E.left('a value holds a line break or NUL, which plain input cannot carry. JSON input can.');
  }
  return E.right(template ? fill(template, values) : lines.map((fields) => `${fields.join('\t')}\n`).join(''));
}

/** How to run the program for a question; or why it must not be run, since a value would not stay one value. */
export function invocationOf(
  executable: Executable,
  question: Question,
  inherited: NodeJS.ProcessEnv,
): E.Either<string, Program & { readonly input: string | undefined }> {
  const { command, cwd, args, env, inheritEnv, allowLeadingDash } = executable;
  const { values } = question;
  if (!valuesIn([...args, ...env.values()], values).every(fitsAnArgument)) {
    return E.left(
      'a value is too long for an argument or a variable, or holds NUL or broken Unicode. JSON input can carry it.',
    );
  }
  if (!allowLeadingDash && passesForAnOption(args, values)) {
    return E.left(
      `a value starts with "-" and would pass for an option. Put '--' before it in args, or set allowLeadingDash.`,
    );
  }
  const own = Object.fromEntries([...env].map(([name, template]) => [name, fill(template, values)]));
  return E.map((input: string | undefined) => ({
    command,
    cwd,
    args: args.map((arg) => fill(arg, values)),
    env: { ...(inheritEnv ? inherited : { PATH: inherited.PATH }), ...own },
    input,
  }))(inputFor(executable, question));
}
