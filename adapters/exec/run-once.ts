import type { Pipes } from './pipes.js';
import { drained, startProgram, type Ending, type Program, type Running, type Stderr } from './program.js';

export interface Job extends Program {
  readonly input: string | undefined;
  readonly maxOutputBytes: number;
}

export interface Outcome {
  readonly ending: Ending;
  readonly stdout: Uint8Array;
  readonly stderr: Stderr;
}

export interface Run {
  readonly pid?: number;
  /** Never rejects, and resolves only when the program is gone. */
  readonly outcome: Promise<Outcome>;
  cancel(): void;
}

export const failedRun = (ending: string): Outcome => ({
  ending,
  stdout: new Uint8Array(),
  stderr: { text: '', truncated: false },
});

async function outcomeOf(running: Running, maxOutputBytes: number): Promise<Outcome> {
  const chunks: Buffer[] = [];
  let size = 0;
  running.stdout.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size <= maxOutputBytes) chunks.push(chunk);
    else running.kill();
  });
  const [ending] = await Promise.all([running.finished, running.exited.then(() => drained(running.stdout))]);
  // Whatever it left running goes with it.
  running.kill();
  if (size > maxOutputBytes) return failedRun(`printed more than ${maxOutputBytes} bytes (maxOutputBytes)`);
  return { ending, stdout: Buffer.concat(chunks), stderr: running.takeStderr() };
}

/** Runs a program to its end, in this process. */
export function runOnce(job: Job, pipes: Pipes): Run {
  try {
    const running = startProgram(job, job.input === undefined ? undefined : { text: job.input }, pipes);
    return { pid: running.pid, outcome: outcomeOf(running, job.maxOutputBytes), cancel: () => running.kill() };
  } catch (error) {
    return { outcome: Promise.resolve(failedRun((error as Error).message)), cancel: () => undefined };
  }
}
