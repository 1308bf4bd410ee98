import { endsWithin } from '../runtime/waiting.js';
import type { LinkCall } from './link.js';

/** The time that one search has. */
export class Deadline {
  readonly #span: number;
  readonly #options: LinkCall;
  #end: number;

  constructor(span: number, options: LinkCall) {
    this.#span = span;
    this.#options = options;
    this.#end = performance.now() + span;
  }

  get passed(): boolean {
    return performance.now() >= this.#end || this.#options.signal?.aborted === true;
  }

  /** For a call that starts with the search. */
  get forFirstCall(): LinkCall {
    return this.#call(this.#span);
  }

  /** For a call that starts later. */
  get forLaterCall(): LinkCall {
    return this.#call(this.#left);
  }

  /** For a call that must leave time for another, should it fail. */
  get forCallWithFallback(): LinkCall {
    return this.#call(Math.min(this.#left, Math.ceil(this.#span / 2)));
  }

  /** One more call would likely be cut off, and be taken for an outage. */
  get nearlyPassed(): boolean {
    return this.#end - performance.now() < this.#span / 8;
  }

  async waitBriefly(work: Promise<unknown>): Promise<void> {
    await endsWithin(work, this.#span / 4);
  }

  /** A source that hung must not also cost the rows of the others, which have yet to be checked. */
  reserveForMerging(): void {
    this.#end = Math.max(this.#end, performance.now() + this.#span / 4);
  }

  get #left(): number {
    return Math.max(1, Math.ceil(this.#end - performance.now()));
  }

  #call(timeout: number): LinkCall {
    return { requester: this.#options.requester, signal: this.#options.signal, timeout };
  }
}
