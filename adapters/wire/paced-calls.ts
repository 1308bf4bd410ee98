import { setTimeout as sleep } from 'node:timers/promises';
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { HttpAnswer } from './http-client.js';
import { decodeJson } from './json.js';

const GAP_MS = 20;
const MAX_WAITS = 10;
const LONGEST_WAIT_MS = 60_000;

const RetryAfter = t.type({ retry_after_ms: t.number });

function waitAskedFor({ headers, body }: HttpAnswer): number {
  const said = decodeJson(RetryAfter, body);
  const ms = E.isRight(said) ? said.right.retry_after_ms : 1000 * Number(headers['retry-after'] ?? 1);
  return Math.min(LONGEST_WAIT_MS, ms >= 0 ? ms : 1000);
}

/** Calls to an admin API, whose server has its users to serve. They keep a gap, and all wait when one is told to. */
export class PacedCalls {
  #nextAt = 0;

  async send(attempt: () => Promise<HttpAnswer>, signal: AbortSignal): Promise<HttpAnswer> {
    for (let waits = 0; ; waits++) {
      for (let wait; (wait = this.#nextAt - performance.now()) > 0;) await sleep(wait, undefined, { signal });
      this.#nextAt = performance.now() + GAP_MS;
      const answer = await attempt();
      if (answer.status !== 429 || waits === MAX_WAITS) return answer;
      this.#nextAt = Math.max(this.#nextAt, performance.now() + waitAskedFor(answer));
    }
  }
}
