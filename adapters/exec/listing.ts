import { LineSplitter } from './lines.js';
import type { Running } from './program.js';

// After the exit, silence means that the pipe is empty and only a stray child holds it open.
const SILENCE_AFTER_EXIT_MS = 200;

/** The next chunk, or `undefined` at the end. Only time spent waiting counts, so a slow reader costs the program nothing. */
async function nextChunk(
  chunks: AsyncIterator<Buffer>,
  hasExited: () => boolean,
  timeout: number,
): Promise<Buffer | undefined> {
  const next = chunks.next();
  const start = performance.now();
  for (;;) {
    const exitedBefore = hasExited();
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<void>((resolve) => {
      timer = setTimeout(() => setImmediate(resolve), Math.min(timeout, SILENCE_AFTER_EXIT_MS));
    });
    const result = await Promise.race([next, silence]).finally(() => clearTimeout(timer));
    if (result) return result.done ? undefined : result.value;
    if (exitedBefore) return undefined;
    if (performance.now() - start >= timeout && !hasExited())
      throw new Error(`printed nothing for ${timeout} ms (timeout)`);
  }
}

/** A program's output in batches of lines, read only as fast as they are taken. */
export async function* linesOf(running: Running, maxLineBytes: number, timeout: number): AsyncGenerator<Buffer[]> {
  const splitter = new LineSplitter(maxLineBytes);
  const chunks = running.stdout[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
  let exited = false;
  void running.exited.then(() => (exited = true));
  for (let chunk; (chunk = await nextChunk(chunks, () => exited, timeout));) yield splitter.push(chunk);
  yield [splitter.rest()];
}
