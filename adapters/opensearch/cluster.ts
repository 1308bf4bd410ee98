import { setTimeout as sleep } from 'node:timers/promises';
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { UnavailableError } from '../../lib/contracts/errors.js';
import { INDEX } from '../../lib/contracts/part-names.js';
import { type HttpAnswer, type HttpCall, HttpClient } from '../wire/http-client.js';
import { decodeJson } from '../wire/json.js';
import type { EngineSettings } from './settings.js';

export interface Request {
  readonly method: string;
  readonly path: string;
  /** Text is sent as lines of JSON. */
  readonly body?: object | string;
  readonly signal: AbortSignal;
  /** Nobody is waiting for it, so a busy engine is given time. */
  readonly patient?: boolean;
}

/** The engine understood the request, and turned it down. */
export class EngineRefusal extends UnavailableError {
  readonly status: number;
  readonly type: string | undefined;

  constructor(reason: string, status: number, type: string | undefined) {
    super(INDEX, reason);
    this.status = status;
    this.type = type;
  }
}

const Failure = t.type({ error: t.type({ type: t.string }) });

// Packing and unpacking a few rows costs both sides more than sending them.
const UNCOMPRESSED = { 'accept-encoding': 'identity' };
const AVOID_MS = 10_000;
const PATIENT_TIMEOUT_MS = 120_000;
export const MAX_ATTEMPTS = 10;

/** What the engine says of a shard that is still starting, as in an index that another kit has only just created. */
export const isShardStarting = (type: string | undefined): boolean =>
  /^(?:no_shard_available_action|illegal_index_shard_state|unavailable_shards|search_phase_execution)_exception$/.test(
    type ?? '',
  );

/** With jitter, so that several kits do not come back in step. */
export const backOff = (attempt: number, signal: AbortSignal): Promise<void> =>
  sleep(Math.min(10_000, 50 * 2 ** attempt) * (0.5 + Math.random()), undefined, { signal });

function authorization({ username, password, apiKey }: EngineSettings): Record<string, string> {
  if (apiKey !== undefined) return { authorization: `ApiKey ${apiKey}` };
  return username === undefined
    ? {}
    : { authorization: `Basic ${Buffer.from(`${username}:${password ?? ''}`).toString('base64')}` };
}

/** The engine's nodes. Every request that we make is safe to send twice, so one that fails goes to the next node. */
export class Cluster {
  readonly #client: HttpClient;
  readonly #nodes: { readonly url: string; avoidUntil: number }[];
  readonly #patientTimeout: number;
  readonly #name: string;
  #turn = 0;

  constructor(settings: EngineSettings) {
    this.#client = new HttpClient(INDEX, {
      ...settings,
      headers: { ...UNCOMPRESSED, ...authorization(settings), ...settings.headers },
    });
    this.#nodes = settings.url.map((url) => ({ url, avoidUntil: 0 }));
    this.#patientTimeout = Math.max(settings.timeout, PATIENT_TIMEOUT_MS);
    this.#name = settings.name;
  }

  async ask<A>(request: Request, reply: t.Decoder<unknown, A>): Promise<A> {
    for (let attempt = 1; ; attempt++) {
      const { call, answer } = await this.#send(request);
      const { status, body } = answer;
      if (status < 300) {
        const decoded = decodeJson(reply, body);
        if (E.isRight(decoded)) return decoded.right;
        throw this.#client.failure(
          call,
          `answered ${status} with ${decoded.left}. Is index.url the address of the engine?`,
        );
      }

      // Only the type: the engine's reason may quote a name or a term.
      const failure = decodeJson(Failure, body);
      const type = E.isRight(failure) ? failure.right.error.type : undefined;
      const willPass = status === 429 || (status === 503 && isShardStarting(type));
      if (willPass && request.patient && attempt < MAX_ATTEMPTS) {
        await backOff(attempt, request.signal);
        continue;
      }
      const mend = this.mendFor(status, type);
      throw new EngineRefusal(
        this.#client.failure(call, `answered ${status}${type ? ` (${type})` : ''}${mend}`).reason,
        status,
        type,
      );
    }
  }

  /** What to add to the message of a refused request, or of one refused document in a reply that is a 200. */
  mendFor(status: number | undefined, type: string | undefined): string {
    const credentials = '. Check index.username and index.password, or index.apiKey.';
    if (status === 401) return credentials;
    // An index that has been made read-only is a 403 too, of another type.
    if (type === undefined ? status !== 403 : type !== 'security_exception') return '';
    const indexes = `"${this.#name}*"`;
    return (
      `${credentials} On OpenSearch, their role needs indices_all on ${indexes} and cluster_composite_ops on the cluster.` +
      ` On Elasticsearch, it needs all on ${indexes}.`
    );
  }

  close(): void {
    this.#client.close();
  }

  async #send({ method, path, body, signal, patient }: Request): Promise<{ call: HttpCall; answer: HttpAnswer }> {
    const now = performance.now();
    const first = this.#turn++ % this.#nodes.length;
    const inTurn = [...this.#nodes.slice(first), ...this.#nodes.slice(0, first)].sort(
      (a, b) => Number(a.avoidUntil > now) - Number(b.avoidUntil > now),
    );
    const content =
      typeof body === 'string'
        ? { body, headers: { 'content-type': 'application/x-ndjson' } }
        : { body: body && JSON.stringify(body) };

    let outage: unknown;
    for (const node of inTurn) {
      const call = {
        method,
        url: node.url + path,
        ...content,
        signal,
        repeatable: true,
        timeout: patient ? this.#patientTimeout : undefined,
      };
      try {
        const answer = await this.#client.send(call);
        if (answer.status < 502 || node === inTurn.at(-1)) return { call, answer };
      } catch (error) {
        // A client that hangs up says nothing about the node. A deadline that passes does.
        if (!(error instanceof UnavailableError)) throw error;
        outage = error;
      }
      node.avoidUntil = performance.now() + AVOID_MS;
      signal.throwIfAborted();
    }
    throw outage;
  }
}
