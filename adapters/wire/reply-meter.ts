import type { Readable } from 'node:stream';

export const tooManyBytes = (max: number): string => `it answered with more than ${max} bytes (maxResponseBytes)`;

/** Counts the bytes of a reply as they arrive, since a driver would gather one of any size. */
export class ReplyMeter {
  readonly #max: number;
  readonly #onExcess: (reason: string) => void;
  #received = 0;

  /** `onExcess` must close the connection. */
  constructor(max: number, onExcess: (reason: string) => void) {
    this.#max = max;
    this.#onExcess = onExcess;
  }

  /** The listener makes the socket flow. */
  watch<S extends Readable>(socket: S): S {
    return socket.on('data', (chunk: Buffer) => {
      this.#received += chunk.length;
      if (this.#received > this.#max) this.#onExcess(tooManyBytes(this.#max));
    });
  }

  /** For the next reply. */
  reset(): void {
    this.#received = 0;
  }
}
