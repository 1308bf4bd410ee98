import type { Caller, Homeserver } from '../contracts/homeserver.js';
import { type Link, orOutage } from '../links/link.js';
import { endsWithin } from '../runtime/waiting.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { Answers } from './answers.js';
import { askHomeserver, type LiveQuestion } from './live-sources.js';

const REST_MS = 1000;

interface Request {
  readonly caller: Caller;
  readonly answers: Answers;
  /** Resolves when the other sources have answered. */
  readonly others: Promise<void>;
  /** The rows from the index with which the search can do without the homeserver. */
  readonly enough: number;
  question(isLate: boolean): LiveQuestion;
}

/** The homeserver's part in searches. A page that the index has filled waits only briefly, and does not ask while it is behind. */
export class HomeserverSearch {
  readonly #link: Link<Homeserver>;
  readonly #wait: number;
  readonly #metrics: Metrics;
  /** Oldest first. A call that nobody waits for any more goes on, since the homeserver's work on it would too. */
  readonly #calls = new Set<{ lateAt: number }>();
  #restsUntil = 0;

  constructor(link: Link<Homeserver>, wait: number, metrics: Metrics) {
    this.#link = link;
    this.#wait = wait;
    this.#metrics = metrics;
  }

  async ask(request: Request): Promise<void> {
    const { caller, answers, others, enough } = request;
    const end = performance.now() + this.#wait;
    const isFull = (): boolean => answers.fromIndex !== undefined && answers.fromIndex.length >= enough;
    const holdsBack = this.#isBehind && enough !== Infinity;
    if (holdsBack) await others;
    if (holdsBack && isFull()) {
      this.#goWithout(answers);
      return;
    }

    const answer = askHomeserver(this.#link, caller, request.question(holdsBack));
    const ended = orOutage(answer);
    const call = { lateAt: performance.now() + this.#wait };
    const done = (): void => {
      this.#calls.delete(call);
      // Late with others in hand: it has a queue, and for a moment gets one full page at a time.
      if (performance.now() > call.lateAt && this.#calls.size > 1) this.#restsUntil = performance.now() + REST_MS;
    };
    this.#calls.add(call);
    ended.then(done, done);
    await Promise.race([ended, others]);
    if (!isFull() || (await endsWithin(ended, end - performance.now()))) return answers.collect([answer]);
    call.lateAt = 0;
    this.#goWithout(answers);
  }

  get #isBehind(): boolean {
    const [oldest] = this.#calls;
    const now = performance.now();
    return oldest !== undefined && (oldest.lateAt <= now || now < this.#restsUntil);
  }

  #goWithout(answers: Answers): void {
    answers.isCut = true;
    this.#metrics.storeCall(this.#link.name, 'search', 'skipped', 0);
  }
}
