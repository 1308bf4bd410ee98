import { readFile } from 'node:fs/promises';
import { read } from 'read';
import { InvalidInputError } from '../../../lib/contracts/errors.js';
import { problemsOf, type Setting } from '../../../lib/settings/setting.js';
import { text, word } from '../../../lib/settings/values.js';
import { whyUnreadable } from '../../config/variables.js';
import { INIT_FLAGS } from './flags.js';

export type Flags = Readonly<Record<string, string | boolean | undefined>>;

const keyOf = (flag: string): string => flag.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());

/** Each answer comes from its flag, or else from a person, or else is the one that is proposed. */
export class Questions {
  readonly isAttended: boolean;
  readonly #flags: Flags;
  readonly #used = new Set(['yes']);

  constructor(flags: Flags) {
    this.#flags = flags;
    this.isAttended = process.stdin.isTTY && flags.yes !== true;
  }

  given(flag: string): string | undefined {
    this.#used.add(flag);
    const value = this.#flags[keyOf(flag)];
    return value === undefined ? undefined : String(value);
  }

  /** The flags that were given, and whose question never came up. */
  unused(): string[] {
    return Object.keys(INIT_FLAGS)
      .map((usage) => usage.replace(/^--| .*/g, ''))
      .filter((flag) => this.#flags[keyOf(flag)] !== undefined && !this.#used.has(flag))
      .map((flag) => `--${flag}`);
  }

  /** With `''` as the proposal, it may be left empty. */
  text(flag: string, question: string, proposal?: string): Promise<string> {
    return this.ask(flag, question, proposal === '' ? text : word, proposal);
  }

  async ask<A>(flag: string, question: string, codec: Setting<A>, proposal?: string): Promise<A> {
    const given = this.given(flag);
    const isAsked = given === undefined && this.isAttended;
    for (;;) {
      const answer = isAsked ? await this.#read({ prompt: `${question}:`, default: proposal }) : (given ?? proposal);
      if (answer === undefined) throw new InvalidInputError(`--${flag} is missing: ${question}.`);
      const decoded = codec.validate(answer.trim(), [{ key: `--${flag}`, type: codec }]);
      if (decoded._tag === 'Right') return decoded.right;
      const [problem] = problemsOf(decoded.left);
      if (!isAsked) throw new InvalidInputError(problem?.message ?? '');
      console.log(problem?.message.replace(/^".*?"/, 'That'));
    }
  }

  /** Its flag names a file, since anybody on the machine can read a command line. */
  async secret(flag: string, question: string): Promise<string> {
    const path = this.given(flag);
    if (path === undefined && !this.isAttended)
      throw new InvalidInputError(`--${flag} is missing: a file that holds ${question}.`);
    if (path === undefined) return this.#read({ prompt: `Type ${question}:`, silent: true });
    const content = await readFile(path, 'utf8').catch((error: unknown) => {
      throw new InvalidInputError(`--${flag} cannot be read: ${whyUnreadable(error)}.`);
    });
    return content.replace(/\r?\n$/, '');
  }

  async confirms(question: string): Promise<boolean> {
    return this.isAttended && /^y/i.test(await this.#read({ prompt: question, default: 'yes' }));
  }

  #read(options: { prompt: string; default?: string; silent?: boolean }): Promise<string> {
    return read(options).catch(() => {
      throw new InvalidInputError('\nCancelled. Nothing was written.');
    });
  }
}
