import * as E from 'fp-ts/lib/Either.js';
import type { CallContext } from '../../lib/contracts/call.js';
import { UnavailableError } from '../../lib/contracts/errors.js';
import { messageOf } from '../../lib/runtime/message.js';
import { redact } from '../../lib/runtime/redact.js';
import { untilAborted } from '../../lib/runtime/waiting.js';
import { ConcurrencyLimit } from '../wire/concurrency-limit.js';
import type { Executable } from './executable.js';
import { invocationOf, type Question } from './invocation.js';
import { Launchers } from './launchers.js';
import { linesOf } from './listing.js';
import { Pipes } from './pipes.js';
import { type Ending, type Running, startProgram, type Stderr } from './program.js';
import type { Job } from './run-once.js';
import type { ExecSettings } from './settings.js';
import type { WorkerReply } from './worker.js';
import { WorkerPool } from './worker-pool.js';

/** What a program said: on which kind of status it exited, with what output; or a persistent one's reply. */
export type Answer =
  { readonly status: 'success' | 'failure'; readonly stdout: Uint8Array } | { readonly reply: WorkerReply };

const PROCESSES = 16;
const WORKERS = 2;

/** Runs the executables of one store, within its limits on time and processes. */
export class Runner {
  readonly #settings: ExecSettings;
  readonly #pipes = new Pipes();
  readonly #launchers: Launchers;
  readonly #gates = new Map<Executable | 'shared', ConcurrencyLimit>();
  readonly #pools = new Map<Executable, WorkerPool>();
  /** The calls in flight: how to stop each, and when its process is gone. */
  readonly #calls = new Map<AbortController, Promise<unknown>>();
  #inherited: NodeJS.ProcessEnv | undefined;
  #closed = false;

  constructor(settings: ExecSettings) {
    this.#settings = settings;
    this.#launchers = new Launchers(settings.launchers, this.#pipes);
  }

  /** Resolves to `undefined` when the question cannot be put safely, so that the program was not run. */
  async ask(executable: Executable, question: Question, context: CallContext): Promise<Answer | undefined> {
    const job = this.#jobFor(executable, question, context);
    if (!job) return undefined;
    const { password } = question.values;
    const log = (stderr: Stderr): void => this.#logStderr(executable, stderr, password, context);

    const stop = new AbortController();
    const late = new Error(`gave no answer within ${executable.timeout} ms (timeout)`);
    const end = performance.now() + executable.timeout;
    const timer = setTimeout(() => stop.abort(late), executable.timeout);
    const { signal } = stop;
    const work = this.#gateOf(executable).through(signal, async (): Promise<Answer> => {
      if (!executable.persistent) return this.#runOnce(executable, job, signal, log);
      const reply = await this.#poolOf(executable).ask(job, JSON.parse(job.input ?? '{}') as object, {
        signal,
        end,
        timedOut: () => signal.reason === late,
        after(worker) {
          const stderr = worker.takeStderr();
          // It could hold any password that the worker has seen, and only the current one can be taken out.
          const unsafe = password !== undefined && worker.asked > 1 && stderr.text !== '';
          log(unsafe ? { text: '(left out, as it could hold an earlier password)', truncated: false } : stderr);
        },
      });
      return { reply };
    });
    const release = this.#track(stop, work, context);
    try {
      return await untilAborted(work, signal);
    } catch (error) {
      context.signal.throwIfAborted();
      throw this.failure(executable, messageOf(error));
    } finally {
      clearTimeout(timer);
      release();
    }
  }

  /** The lines of a listing. It throws at the end unless the program exits with a success status. */
  async *stream(executable: Executable, question: Question, context: CallContext): AsyncGenerator<Buffer[]> {
    const job = this.#jobFor(executable, question, context);
    const stop = new AbortController();
    let running: Running | undefined;
    let leave: (() => void) | undefined;
    let timer: NodeJS.Timeout | undefined;
    let markGone = (): void => undefined;
    const release = this.#track(stop, new Promise<void>((resolve) => (markGone = resolve)), context);
    try {
      if (!job) throw new Error('was not run');
      leave = await this.#gateOf(executable).enter(stop.signal);
      stop.signal.throwIfAborted();
      running = startProgram(job, job.input === undefined ? undefined : { text: job.input }, this.#pipes);
      stop.signal.addEventListener('abort', () => running?.kill());
      void running.finished.then(markGone);
      yield* linesOf(running, executable.maxOutputBytes, executable.timeout);

      timer = setTimeout(() => stop.abort(new Error('closed its output but did not exit')), executable.timeout);
      const ending = await running.finished;
      stop.signal.throwIfAborted();
      if (statusOf(executable, ending) === 'failure') throw new Error(`exited with the failure status ${ending}`);
    } catch (error) {
      context.signal.throwIfAborted();
      throw this.failure(executable, messageOf(stop.signal.aborted ? stop.signal.reason : error));
    } finally {
      clearTimeout(timer);
      release();
      leave?.();
      running?.kill();
      if (!running) markGone();
      if (running) this.#logStderr(executable, running.takeStderr(), undefined, context);
    }
  }

  /** The error for a call that went wrong. `what` goes on from the program's name. */
  failure({ key, command }: Executable, what: string): UnavailableError {
    return new UnavailableError(this.#settings.name, `${key}: ${command} ${what}`);
  }

  log({ key }: Executable, level: 'info' | 'warn', message: string, { logger }: CallContext): void {
    const store = this.#settings.name;
    logger[level]({ store, executable: key }, `${store}: ${key}: ${message}`);
  }

  /** Resolves when no process is left. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const stop of this.#calls.keys()) stop.abort(new Error('was ended, because the store was closed'));
    await Promise.all([
      this.#launchers.close(),
      ...[...this.#pools.values()].map((pool) => pool.close()),
      ...this.#calls.values(),
    ]);
    this.#pipes.close();
  }

  #jobFor(executable: Executable, question: Question, context: CallContext): Job | undefined {
    context.signal.throwIfAborted();
    if (this.#closed) throw this.failure(executable, 'was not run, because the store is closed');
    const values = { domain: context.realm?.domain, requester: context.requester ?? '', ...question.values };
    // Reading process.env is slow enough to show in a profile.
    const invocation = invocationOf(executable, { ...question, values }, (this.#inherited ??= { ...process.env }));
    const { maxOutputBytes, output, success } = executable;
    if (E.isRight(invocation)) return { ...invocation.right, maxOutputBytes, readAfter: output ? success : [] };
    this.log(executable, 'warn', `not run: ${invocation.left}`, context);
    return undefined;
  }

  async #runOnce(
    executable: Executable,
    job: Job,
    signal: AbortSignal,
    log: (stderr: Stderr) => void,
  ): Promise<Answer> {
    const run = this.#launchers.run(job);
    signal.addEventListener('abort', () => run.cancel());
    const { ending, stdout, stderr } = await run.outcome;
    log(stderr);
    return { status: statusOf(executable, ending), stdout };
  }

  /** Ties a call to its caller's signal and to `close`. Returns what unties it from the first. */
  #track(stop: AbortController, work: Promise<unknown>, { signal }: CallContext): () => void {
    const forget = (): boolean => this.#calls.delete(stop);
    const cancel = (): void => stop.abort(signal.reason);
    this.#calls.set(stop, work.then(forget, forget));
    signal.addEventListener('abort', cancel);
    return () => signal.removeEventListener('abort', cancel);
  }

  #gateOf(executable: Executable): ConcurrencyLimit {
    const { concurrency, persistent } = executable;
    const key = persistent || concurrency !== undefined ? executable : 'shared';
    const size = concurrency ?? this.#settings.concurrency ?? (persistent ? WORKERS : PROCESSES);
    const gate = this.#gates.get(key) ?? new ConcurrencyLimit(size, this.#settings.maxQueue);
    this.#gates.set(key, gate);
    return gate;
  }

  #poolOf(executable: Executable): WorkerPool {
    const pool = this.#pools.get(executable) ?? new WorkerPool(this.#pipes, executable.maxOutputBytes);
    this.#pools.set(executable, pool);
    return pool;
  }

  #logStderr(
    executable: Executable,
    { text, truncated }: Stderr,
    password: string | undefined,
    context: CallContext,
  ): void {
    if (text === '') return;
    const safe = redact(text, password);
    // The cut may have gone through the password, which is up to nine times as long once it is escaped.
    const shown = truncated ? `${safe.slice(0, Math.max(0, safe.length - 9 * (password?.length ?? 0)))}…` : safe.trim();
    if (shown !== '') this.log(executable, 'warn', `stderr: ${shown}`, context);
  }
}

function statusOf({ success, failure }: Executable, ending: Ending): 'success' | 'failure' {
  if (typeof ending === 'string') throw new Error(ending);
  if (success.includes(ending)) return 'success';
  if (failure.includes(ending)) return 'failure';
  throw new Error(`exited with status ${ending}, which is in neither exit.success nor exit.failure`);
}
