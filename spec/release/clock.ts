import { later } from '../support/harness.js';

/** For the current test, the clock runs on from `time`. */
export function setClock(time) {
  const { now } = Date;
  const shift = time - now();
  Date.now = () => now() + shift;
  later(() => (Date.now = now));
}
