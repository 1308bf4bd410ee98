import type { Progress } from '../../lib/search/writer.js';

const WIDTH = 30;
const REDRAW_MS = 100;
const LOG_LINE_MS = 5000;

function describe({ store, listed, total }: Progress, frame: number): string {
  const count = listed.toLocaleString('en');
  // With no total to go by, a marker travels along the bar.
  if (!total) return `${store} [${'<=>'.padStart(3 + (frame % (WIDTH - 2))).padEnd(WIDTH)}] ${count}`;
  const share = Math.min(1, listed / total);
  return `${store} [${'#'.repeat(Math.floor(WIDTH * share)).padEnd(WIDTH)}] ${Math.floor(100 * share)}% ${count} of ${total.toLocaleString('en')}`;
}

/** A bar on stderr: redrawn in place on a terminal, and a line now and then in a log. */
export function progressBar(): { readonly show: (progress: Progress) => void; readonly clear: () => void } {
  const { stderr } = process;
  let last = { store: '', at: 0 };
  let frame = 0;
  return {
    show(progress) {
      const at = performance.now();
      if (progress.store === last.store && at - last.at < (stderr.isTTY ? REDRAW_MS : LOG_LINE_MS)) return;
      last = { store: progress.store, at };
      const line = describe(progress, frame++);
      // The cursor goes back to the start, so that a log line overwrites the bar.
      stderr.write(stderr.isTTY ? `\u001b[K${line}\r` : `${line}\n`);
    },
    clear() {
      if (stderr.isTTY) stderr.write('\u001b[K');
    },
  };
}
