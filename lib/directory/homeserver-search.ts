import type { Caller, Homeserver } from '../contracts/homeserver.js';
import { type Link, orOutage } from '../links/link.js';
import { endsWithin } from '../runtime/waiting.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { Answers } from './answers.js';
import { askHomeserver, type LiveQuestion } from './live-sources.js';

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
  /** The calls that nobody waits for any more. They go on, since the homeserver's work on them would too. */
  #abandoned = 0;

  constructor(link: Link<Homeserver>, wait: number, metrics: Metrics) {
    this.#link = link;
    this.#wait = wait;
    this.#metrics = metrics;
  }

  async ask(request: Request): Promise<void> {
    const { caller, answers, others, enough } = request;
    const end = performance.now() + this.#wait;
    const isFull = (): boolean => answers.fromIndex !== undefined && answers.fromIndex.length >= enough;
    const holdsBack = this.#abandoned > 0 && enough !== Infinity;
    if (holdsBack) await others;
    if (holdsBack && isFull()) {
      this.#goWithout(answers);
      return;
    }

    const answer = askHomeserver(this.#link, caller, request.question(holdsBack));
    const ended = orOutage(answer);
    await Promise.race([ended, others]);
    if (!isFull() || (await endsWithin(ended, end - performance.now()))) return answers.collect([answer]);

    const done = (): number => this.#abandoned--;
    this.#abandoned++;
    ended.then(done, done);
    this.#goWithout(answers);
  }

  #goWithout(answers: Answers): void {
    answers.isCut = true;
    this.#metrics.storeCall(this.#link.name, 'search', 'skipped', 0);
  }
}
