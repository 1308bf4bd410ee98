// The helper process. Starting a program blocks for milliseconds, and longer the larger the parent is, so this one
// does it in the server's place and loads as little as it can.
import { constants, getPriority, setPriority } from 'node:os';
import { Pipes } from './pipes.js';
import { type Job, type Outcome, type Run, runOnce } from './run-once.js';

/** Without a job, it cancels the run. */
export interface Order {
  readonly id: number;
  readonly job?: Job;
}

export type Report = { readonly id: number } & ({ readonly outcome: Outcome } | { readonly pid: number | undefined });

// The server needs a program's pid only to end it should this process be killed, and a quick one ends by itself.
const REPORT_PID_AFTER_MS = 50;

// When the cores are busy, the server's event loop goes before this process and the programs that it starts.
const NICENESS = 5;

try {
  setPriority(Math.min(constants.priority.PRIORITY_LOW, getPriority() + NICENESS));
} catch {
  // A sandbox may forbid it, and it is only a preference.
}

const pipes = new Pipes();
const runs = new Map<number, Run>();

function report(message: Report): void {
  if (process.connected) process.send?.(message, undefined, undefined, () => undefined);
}

process.on('message', ({ id, job }: Order) => {
  if (!job) {
    runs.get(id)?.cancel();
    return;
  }
  const run = runOnce(job, pipes);
  const slow = setTimeout(() => report({ id, pid: run.pid }), REPORT_PID_AFTER_MS);
  runs.set(id, run);
  void run.outcome.then((outcome) => {
    clearTimeout(slow);
    runs.delete(id);
    report({ id, outcome });
  });
});

// The server has closed the store, or died. Once the programs are gone nothing keeps this process alive.
process.on('disconnect', () => {
  for (const run of runs.values()) run.cancel();
});

// A service manager or a terminal signals every process at once, while the server still has calls to finish.
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => undefined);
