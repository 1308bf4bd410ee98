interface SharedCall {
  readonly result: Promise<unknown>;
  readonly controller: AbortController;
  readonly timeout: number;
  waiting: number;
}

/** Lets identical calls share one, which is cancelled only when the last of them has left. */
export class InFlightCalls {
  readonly #inFlight = new Map<string, SharedCall>();

  join<T>(
    key: string,
    timeout: number,
    signal: AbortSignal | undefined,
    start: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const known = this.#inFlight.get(key);
    // Nobody may have to wait longer than their own limit, or make do with far less.
    const call =
      known && known.timeout <= timeout && 2 * known.timeout >= timeout ? known : this.#start(key, timeout, start);
    const result = call.result as Promise<T>;
    call.waiting++;
    if (!signal) return result;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        reject(signal.reason as Error);
        if (--call.waiting > 0) return;
        this.#end(key, call);
        call.controller.abort(signal.reason);
      };
      signal.addEventListener('abort', leave);
      void result.then(resolve, reject).then(() => signal.removeEventListener('abort', leave));
    });
  }

  #start(key: string, timeout: number, start: (signal: AbortSignal) => Promise<unknown>): SharedCall {
    const controller = new AbortController();
    const result = start(controller.signal).finally(() => this.#end(key, call));
    const call: SharedCall = { result, controller, timeout, waiting: 0 };
    this.#inFlight.set(key, call);
    return call;
  }

  #end(key: string, call: SharedCall): void {
    if (this.#inFlight.get(key) === call) this.#inFlight.delete(key);
  }
}
