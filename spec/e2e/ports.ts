import { isListening } from '../support/ports.js';

// Below the range from which Linux gives a port to a socket that asks for any.
const [FIRST, COUNT] = [20_000, 12_000];
// Two runs on one machine begin far apart.
let taken = process.pid * 1009;

/**
 * A loopback port on which nothing listens, and which stays so until the caller uses it. A server may take a minute to bind its
 * port, or be restarted on it, and one that the system had chosen could meanwhile go to a fake, a relay or the next caller.
 */
export async function freePort() {
  for (;;) {
    const port = FIRST + (taken++ % COUNT);
    if (!(await isListening(port))) return port;
  }
}
