import { randomUUID } from 'node:crypto';
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { messageOf } from '../../lib/runtime/message.js';
import { decodeJson } from '../wire/json.js';
import { LineSplitter } from './lines.js';
import { drained, type Running, type Stderr } from './program.js';
import { toJson } from './template.js';

const Reply = t.union([t.UnknownRecord, t.undefined]);

export type WorkerReply = Readonly<Record<string, unknown>>;

/** One persistent program, which is asked one thing at a time. Any departure from the protocol ends it. */
export class Worker {
  /** Resolves once its process is gone. */
  readonly gone: Promise<unknown>;
  /** How many requests it has been sent. */
  asked = 0;
  readonly #running: Running;
  #pending: { id: string; resolve: (reply: WorkerReply) => void; reject: (error: Error) => void } | undefined;
  #fault: Error | undefined;

  constructor(running: Running, maxLineBytes: number) {
    this.#running = running;
    const splitter = new LineSplitter(maxLineBytes);
    running.stdout.on('data', (chunk: Buffer) => {
      try {
        for (const line of splitter.push(chunk)) this.#read(line);
      } catch (error) {
        this.end(new Error(messageOf(error)));
      }
    });
    this.gone = running.finished.then(async (ending) => {
      await drained(running.stdout);
      this.end(
        new Error(typeof ending === 'string' ? ending : `exited with status ${ending}, but is meant to keep running`),
      );
    });
  }

  get isAlive(): boolean {
    return this.#fault === undefined;
  }

  ask(message: object): Promise<WorkerReply> {
    return new Promise((resolve, reject) => {
      if (this.#fault) throw this.#fault;
      // Random, so that no line written for an earlier request can happen to fit this one.
      this.#pending = { id: randomUUID(), resolve, reject };
      this.asked++;
      this.#running.stdin?.write(`${toJson({ ...message, request_id: this.#pending.id })}\n`);
    });
  }

  takeStderr(): Stderr {
    return this.#running.takeStderr();
  }

  /** Ends the process group, and fails the call in flight with `fault`. */
  end(fault: Error): void {
    this.#fault ??= fault;
    this.#running.kill();
    this.#pending?.reject(this.#fault);
    this.#pending = undefined;
  }

  #read(line: Buffer): void {
    const reply = decodeJson(Reply, line);
    if (E.isLeft(reply)) throw new Error(`printed ${reply.left}`);
    if (reply.right === undefined) return;
    const pending = this.#pending;
    if (!pending || reply.right.request_id !== pending.id)
      throw new Error('printed a line that does not echo the request_id of the call');
    this.#pending = undefined;
    pending.resolve(reply.right);
  }
}
