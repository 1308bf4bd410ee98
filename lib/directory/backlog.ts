/** The calls to the homeserver that searches have stopped waiting for. They go on, since its work on them would too. */
export class Backlog {
  #calls = 0;

  get isBehind(): boolean {
    return this.#calls > 0;
  }

  /** Its link logs a failure. */
  add(call: Promise<unknown>): void {
    const done = (): number => this.#calls--;
    this.#calls++;
    call.then(done, done);
  }
}
