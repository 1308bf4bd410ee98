interface Flight {
  readonly result: Promise<unknown>;
  readonly controller: AbortController;
  readonly timeout: number;
  waiting: number;
}

/** Lets identical calls share one, which is cancelled only when the last of them has left. */
export class Flights {
  readonly #flights = new Map<string, Flight>();

  join<T>(
    key: string,
    timeout: number,
    signal: AbortSignal | undefined,
    start: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const known = this.#flights.get(key);
    // Nobody may have to wait longer than their own limit, or make do with far less.
    const flight =
      known && known.timeout <= timeout && 2 * known.timeout >= timeout ? known : this.#start(key, timeout, start);
    const result = flight.result as Promise<T>;
    flight.waiting++;
    if (!signal) return result;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        reject(signal.reason as Error);
        if (--flight.waiting > 0) return;
        this.#end(key, flight);
        flight.controller.abort(signal.reason);
      };
      signal.addEventListener('abort', leave);
      void result.then(resolve, reject).then(() => signal.removeEventListener('abort', leave));
    });
  }

  #start(key: string, timeout: number, start: (signal: AbortSignal) => Promise<unknown>): Flight {
    const controller = new AbortController();
    const result = start(controller.signal).finally(() => this.#end(key, flight));
    const flight: Flight = { result, controller, timeout, waiting: 0 };
    this.#flights.set(key, flight);
    return flight;
  }

  #end(key: string, flight: Flight): void {
    if (this.#flights.get(key) === flight) this.#flights.delete(key);
  }
}
