import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { closeSync, constants, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';

// Linux's flag for a handle that names a file without opening it. Node has no constant for it.
const O_PATH = 0o10000000;
const RAM = '/dev/shm';
const BATCH = 8;

/** Our end of a stream, and the descriptor of the program's end, which is to be closed once it has started. */
export interface Channel {
  readonly theirs: number;
  readonly ours?: Socket;
}

/**
 * Node connects a child's standard streams to sockets, which Linux will not open by name: `cat /dev/stdin` and
 * `echo > /dev/stderr` fail, though they worked under ma1sd. So programs get real pipes: FIFOs in RAM that have no name
 * left, and are used again. Where these cannot be had, each method returns `undefined` and sockets serve.
 */
export class Pipes {
  readonly #spare: number[] = [];
  #usable = process.platform === 'linux';

  /** For what a program prints. */
  output(): Channel | undefined {
    const pipe = this.#open();
    if (!pipe) return undefined;
    const ours = new Socket({ fd: pipe.reading, readable: true, writable: false });
    // Short of the end, some process may still write to it, and that must never reach another call.
    ours.once('close', () =>
      ours.readableEnded && this.#usable ? this.#spare.push(pipe.handle) : closeSync(pipe.handle),
    );
    return { ours, theirs: pipe.writing };
  }

  /** For a program that is written to as it runs. */
  input(): Channel | undefined {
    const pipe = this.#open();
    if (!pipe) return undefined;
    closeSync(pipe.handle);
    return { ours: new Socket({ fd: pipe.writing, readable: false, writable: true }), theirs: pipe.reading };
  }

  /** For input that is known beforehand. It is a file, because opening a FIFO whose writer has finished blocks. */
  fixedInput(text: string): Channel | undefined {
    if (!this.#usable) return undefined;
    const path = `${RAM}/matrix-identity-kit-${randomUUID()}`;
    let theirs: number | undefined;
    try {
      theirs = openSync(path, 'wx+', 0o600);
      rmSync(path);
      if (writeSync(theirs, text, 0) === Buffer.byteLength(text)) return { theirs };
    } catch {
      // No RAM disk, or a full one.
    }
    if (theirs !== undefined) closeSync(theirs);
    return undefined;
  }

  close(): void {
    this.#usable = false;
    for (const handle of this.#spare.splice(0)) closeSync(handle);
  }

  #open(): { handle: number; reading: number; writing: number } | undefined {
    if (this.#usable && this.#spare.length === 0) this.#make();
    const handle = this.#spare.pop();
    if (handle === undefined) return undefined;
    let reading: number | undefined;
    try {
      reading = openSync(`/proc/self/fd/${handle}`, constants.O_RDONLY | constants.O_NONBLOCK);
      return { handle, reading, writing: openSync(`/proc/self/fd/${handle}`, constants.O_WRONLY) };
    } catch (error) {
      for (const descriptor of [handle, reading]) if (descriptor !== undefined) closeSync(descriptor);
      if ((error as NodeJS.ErrnoException).code !== 'EMFILE') this.close();
      return undefined;
    }
  }

  #make(): void {
    let directory: string | undefined;
    try {
      directory = mkdtempSync(`${RAM}/matrix-identity-kit-`);
      const paths = Array.from({ length: BATCH }, (_, at) => `${directory ?? ''}/${at}`);
      execFileSync('mkfifo', paths, { stdio: 'ignore', env: { PATH: '/usr/bin:/bin' } });
      for (const path of paths) this.#spare.push(openSync(path, O_PATH));
    } catch {
      this.close();
    } finally {
      if (directory !== undefined) rmSync(directory, { recursive: true, force: true });
    }
  }
}
