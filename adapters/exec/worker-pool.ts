import { setTimeout as sleep } from 'node:timers/promises';
import type { Pipes } from './pipes.js';
import { type Program, startProgram } from './program.js';
import { Worker, type WorkerReply } from './worker.js';

const FIRST_BACK_OFF_MS = 25;
const MAX_BACK_OFF_MS = 5000;
// A search box cancels at every keystroke, and a healthy worker is nearly done by then.
const CANCEL_GRACE_MS = 200;

export interface PoolCall {
  readonly signal: AbortSignal;
  /** When its time is up, by `performance.now()`. */
  readonly end: number;
  /** Whether the signal fired because the time was up. */
  timedOut(): boolean;
  /** Called when the worker has answered or failed. */
  after(worker: Worker): void;
}

/** The workers of one persistent executable. The caller's gate bounds how many there are. */
export class WorkerPool {
  readonly #pipes: Pipes;
  readonly #maxLineBytes: number;
  readonly #all = new Set<Worker>();
  readonly #idle: Worker[] = [];
  #failures = 0;
  #notBefore = 0;

  constructor(pipes: Pipes, maxLineBytes: number) {
    this.#pipes = pipes;
    this.#maxLineBytes = maxLineBytes;
  }

  async ask(program: Program, message: object, call: PoolCall): Promise<WorkerReply> {
    const { signal } = call;
    const worker = this.#takeIdle() ?? (await this.#start(program, signal));
    let grace: NodeJS.Timeout | undefined;
    const giveUp = (): void => {
      // One that takes longer to start than a search waits would otherwise never get to answer.
      const patience = worker.asked > 1 ? CANCEL_GRACE_MS : call.end - performance.now();
      grace = setTimeout(() => worker.end(new Error('was cancelled')), call.timedOut() ? 0 : Math.max(0, patience));
    };
    if (signal.aborted) giveUp();
    signal.addEventListener('abort', giveUp);
    try {
      const reply = await worker.ask(message);
      [this.#failures, this.#notBefore] = [0, 0];
      this.#idle.push(worker);
      return reply;
    } catch (error) {
      if (!signal.aborted || call.timedOut()) this.#backOff();
      await worker.gone;
      throw error;
    } finally {
      clearTimeout(grace);
      signal.removeEventListener('abort', giveUp);
      call.after(worker);
    }
  }

  async close(): Promise<void> {
    for (const worker of this.#all) worker.end(new Error('was closed'));
    await Promise.all([...this.#all].map(({ gone }) => gone));
  }

  #takeIdle(): Worker | undefined {
    let worker = this.#idle.pop();
    while (worker && !worker.isAlive) worker = this.#idle.pop();
    return worker;
  }

  async #start(program: Program, signal: AbortSignal): Promise<Worker> {
    const wait = this.#notBefore - performance.now();
    if (wait > 0) await sleep(wait, undefined, { signal });
    const worker = new Worker(startProgram(program, 'stream', this.#pipes), this.#maxLineBytes);
    this.#all.add(worker);
    void worker.gone.then(() => this.#all.delete(worker));
    return worker;
  }

  #backOff(): void {
    this.#notBefore = performance.now() + Math.min(MAX_BACK_OFF_MS, FIRST_BACK_OFF_MS * 2 ** this.#failures++);
  }
}
