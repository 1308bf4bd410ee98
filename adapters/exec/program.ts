import { spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import type { Pipes } from './pipes.js';

export interface Program {
  readonly command: string;
  readonly args: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  readonly cwd: string;
}

/** An exit status; or, as words that go on from the program's name, what happened instead. */
export type Ending = number | string;

export interface Stderr {
  readonly text: string;
  readonly truncated: boolean;
}

/** A running program, which leads a process group of its own. */
export interface Running {
  readonly pid: number | undefined;
  /** Only if it was started with `'stream'` for its input. */
  readonly stdin: Writable | undefined;
  readonly stdout: Readable;
  readonly exited: Promise<Ending>;
  /** Resolves after the exit, once stderr has ended or a child that holds it has had its time. */
  readonly finished: Promise<Ending>;
  /** What came on stderr since the last call. */
  takeStderr(): Stderr;
  /** Ends the whole group, and closes its streams. */
  kill(): void;
}

const MAX_STDERR_BYTES = 8192;
const LINGER_MS = 100;

export function killGroup(pid: number | undefined): void {
  try {
    if (pid !== undefined) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
  } catch {
    // The group is empty already.
  }
}

/** Waits for a stream to end after its program has exited, but not for a child that was left holding it. */
export function drained(stream: Readable, patience = LINGER_MS): Promise<void> | undefined {
  if (stream.readableEnded || stream.destroyed) return undefined;
  return new Promise((resolve) => {
    // The immediate lets a stalled event loop read what is already in the pipe.
    const timer = setTimeout(() => setImmediate(resolve), patience);
    stream.once('close', () => {
      clearTimeout(timer);
      resolve();
    });
  });
}

function whyNotStarted({ code = 'unknown error' }: NodeJS.ErrnoException): string {
  if (code === 'ENOENT') return 'could not be started: it is missing, or the interpreter on its first line is (ENOENT)';
  return code === 'EACCES' ? 'could not be started: it is not executable (EACCES)' : `could not be started (${code})`;
}

function collect(stream: Readable): Running['takeStderr'] {
  let chunks: Buffer[] = [];
  let size = 0;
  stream.on('data', (chunk: Buffer) => {
    if (size < MAX_STDERR_BYTES) chunks.push(chunk);
    size += chunk.length;
  });
  return () => {
    const taken = {
      text: Buffer.concat(chunks).toString('utf8', 0, MAX_STDERR_BYTES),
      truncated: size > MAX_STDERR_BYTES,
    };
    [chunks, size] = [[], 0];
    return taken;
  };
}

const ignore = (): void => undefined;

/** Starts a program without a shell. Throws the `Ending`, as an error's message, if that fails at once. */
export function startProgram(
  { command, args, env, cwd }: Program,
  input: { text: string } | 'stream' | undefined,
  pipes: Pipes,
): Running {
  const channels = [
    input === 'stream' ? pipes.input() : input && pipes.fixedInput(input.text),
    pipes.output(),
    pipes.output(),
  ];
  const stdio = channels.map((channel, at) => channel?.theirs ?? (at === 0 && !input ? 'ignore' : 'pipe'));
  const abandon = (error: unknown): Error => {
    for (const channel of channels) channel?.ours?.destroy();
    return new Error(whyNotStarted(error as NodeJS.ErrnoException));
  };
  let child;
  try {
    child = spawn(command, args, { cwd, env, stdio, detached: true, windowsHide: true });
  } catch (error) {
    throw abandon(error);
  } finally {
    for (const channel of channels) if (channel) closeSync(channel.theirs);
  }

  const exited = new Promise<Ending>((resolve) => {
    child.once('exit', (status, signal) => resolve(status ?? `was ended by ${signal ?? 'a signal'}`));
    child.on('error', (error) => resolve(whyNotStarted(error)));
  });
  const stdin = channels[0]?.ours ?? child.stdin ?? undefined;
  const stdout = channels[1]?.ours ?? child.stdout;
  const stderr = channels[2]?.ours ?? child.stderr;
  if (!stdout || !stderr) throw abandon({ code: 'EMFILE' });
  // A program need not read its input.
  for (const stream of [stdin, stdout, stderr]) stream?.on('error', ignore);
  if (typeof input === 'object') stdin?.end(input.text);

  const { pid } = child;
  let killed = false;
  return {
    pid,
    stdin,
    stdout,
    exited,
    finished: exited.then(async (ending) => (await drained(stderr), ending)),
    takeStderr: collect(stderr),
    kill() {
      // Only once: the number may belong to another group later.
      if (!killed) killGroup(pid);
      killed = true;
      for (const stream of [stdin, stdout, stderr]) stream?.destroy();
    },
  };
}
