import type { Pipes } from './pipes.js';
import { drained, type Ending, type Program, type Running, startProgram, type Stderr } from './program.js';

export interface Job extends Program {
  readonly input: string | undefined;
  readonly maxOutputBytes: number;
  /** The exit statuses after which the output is read. */
  readonly readAfter: readonly number[];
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

const OWED_OUTPUT_MS = 1000;

export const failedRun = (ending: string): Outcome => ({
  ending,
  stdout: new Uint8Array(),
  stderr: { text: '', truncated: false },
});

async function outcomeOf(running: Running, { maxOutputBytes, readAfter }: Job): Promise<Outcome> {
  const chunks: Buffer[] = [];
  let size = 0;
  running.stdout.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size <= maxOutputBytes) chunks.push(chunk);
    else running.kill();
  });
  const [ending] = await Promise.all([running.finished, running.exited.then(() => drained(running.stdout))]);
  // Nothing yet, and a child still holds the pipe: it may be a filter that has the answer. Silence would mean "yes".
  const isOwed = (): boolean =>
    size === 0 && typeof ending === 'number' && readAfter.includes(ending) && !running.stdout.readableEnded;
  if (isOwed()) await drained(running.stdout, OWED_OUTPUT_MS);
  const owed = isOwed();
  // Whatever it left running goes with it.
  running.kill();
  if (size > maxOutputBytes) return failedRun(`printed more than ${maxOutputBytes} bytes (maxOutputBytes)`);
  if (owed) return failedRun('printed nothing and left a child holding its output. Redirect the output of that child.');
  return { ending, stdout: Buffer.concat(chunks), stderr: running.takeStderr() };
}

/** Runs a program to its end, in this process. */
export function runOnce(job: Job, pipes: Pipes): Run {
  try {
    const running = startProgram(job, job.input === undefined ? undefined : { text: job.input }, pipes);
    return { pid: running.pid, outcome: outcomeOf(running, job), cancel: () => running.kill() };
  } catch (error) {
    return { outcome: Promise.resolve(failedRun((error as Error).message)), cancel: () => undefined };
  }
}
