import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Order, Report } from './launcher-main.js';
import type { Pipes } from './pipes.js';
import { killGroup } from './program.js';
import { failedRun, type Job, type Outcome, type Run, runOnce } from './run-once.js';

// A small heap and few threads make the helper cheap to fork.
const NODE_FLAGS = ['--max-semi-space-size=1', '--single-threaded', '--v8-pool-size=1'];
const STOP_MS = 2000;

/** One helper process, as the server sees it. */
class Launcher {
  readonly ended: Promise<void>;
  readonly #child: ChildProcess;
  readonly #runs = new Map<number, { resolve: (outcome: Outcome) => void; pid?: number }>();
  #lastId = 0;

  constructor() {
    // A name under "imports" in package.json, so that it is the compiled file wherever this one is loaded from.
    const main = createRequire(import.meta.url).resolve('#exec-launcher');
    const env = { ...process.env, NODE_OPTIONS: '' };
    this.#child = fork(main, {
      execArgv: NODE_FLAGS,
      env,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.#child.on('message', (report: Report) => this.#receive(report));
    this.ended = new Promise<void>((resolve) => {
      this.#child.once('exit', () => resolve()).on('error', () => resolve());
    }).then(() => {
      for (const [id, { pid }] of this.#runs) {
        killGroup(pid);
        this.#receive({ id, outcome: failedRun('was lost, because the helper process that ran it ended') });
      }
    });
  }

  get load(): number {
    return this.#runs.size;
  }

  run(job: Job): Run {
    const id = ++this.#lastId;
    const outcome = new Promise<Outcome>((resolve) => this.#runs.set(id, { resolve }));
    if (this.load === 1) this.#hold(true);
    this.#send({ id, job });
    return { outcome, cancel: () => this.#send({ id }) };
  }

  async close(): Promise<void> {
    this.#child.ref();
    if (this.#child.connected) this.#child.disconnect();
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), STOP_MS);
    await this.ended;
    clearTimeout(timer);
  }

  #send(order: Order): void {
    // A failure means that the helper has ended, which `ended` deals with.
    if (this.#child.connected) this.#child.send(order, () => undefined);
  }

  #receive(report: Report): void {
    const run = this.#runs.get(report.id);
    if (!run) return;
    if ('pid' in report) {
      run.pid = report.pid;
      return;
    }
    this.#runs.delete(report.id);
    if (this.load === 0) this.#hold(false);
    run.resolve(report.outcome);
  }

  /** An idle helper does not keep the server's process alive. */
  #hold(busy: boolean): void {
    for (const handle of [this.#child, this.#child.channel]) handle?.[busy ? 'ref' : 'unref']();
  }
}

/** Runs programs through helper processes, which are started when they are needed and replaced when they die. */
export class Launchers {
  readonly #max: number;
  readonly #pipes: Pipes;
  readonly #helpers = new Set<Launcher>();

  /** With no helpers, programs are started by this process, on `pipes`. */
  constructor(max: number, pipes: Pipes) {
    this.#max = max;
    this.#pipes = pipes;
  }

  run(job: Job): Run {
    if (this.#max === 0) return runOnce(job, this.#pipes);
    const [idlest] = [...this.#helpers].sort((a, b) => a.load - b.load);
    if (idlest && (idlest.load === 0 || this.#helpers.size >= this.#max)) return idlest.run(job);

    const helper = new Launcher();
    this.#helpers.add(helper);
    void helper.ended.then(() => this.#helpers.delete(helper));
    return helper.run(job);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#helpers].map((helper) => helper.close()));
  }
}
