export const SWEEP_EVERY_MS = 3_600_000;

/** Sweeps in the background of a write, at most hourly. It sets no timer, so a store that nobody uses does nothing. */
export function sweeper(sweep: () => Promise<void>): { startIfDue(): void; ended(): Promise<void> } {
  let last = { at: -Infinity, ended: Promise.resolve() };
  return {
    startIfDue() {
      // Whatever stops a sweep stops the next write too, which reports it.
      if (performance.now() - last.at > SWEEP_EVERY_MS)
        last = { at: performance.now(), ended: sweep().catch(() => undefined) };
    },
    ended: () => last.ended,
  };
}
