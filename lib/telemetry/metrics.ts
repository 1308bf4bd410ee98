/** `skipped` is by an open circuit breaker. */
export type Outcome = 'ok' | 'failed' | 'timeout' | 'cancelled' | 'skipped';

/** What is known of one source in the index. */
export interface IndexFigures {
  readonly store: string;
  /** In the latest listing that this kit made. */
  readonly people: number | undefined;
  /** Seconds since the latest complete listing began. */
  readonly age: number | undefined;
}

const PREFIX = 'matrix_identity_kit_';
const BOUNDS_MS = [1, 2.5, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 60_000, Infinity];

const labelled = (names: readonly string[], values: readonly string[]): string =>
  names
    .map((name, at) => `${name}="${(values[at] ?? '').replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`)
    .join(',');

const family = (name: string, type: string, help: string, samples: readonly string[]): string[] => [
  `# HELP ${PREFIX}${name} ${help}`,
  `# TYPE ${PREFIX}${name} ${type}`,
  ...samples.map((sample) => PREFIX + name + sample),
];

interface Series {
  readonly values: readonly [string, string, string];
  readonly counts: number[];
  totalMs: number;
}

class Durations {
  readonly #names: readonly string[];
  readonly #series: Series[] = [];
  readonly #byFirstLabel = new Map<string, Series[]>();

  constructor(...labelNames: string[]) {
    this.#names = labelNames;
  }

  add(first: string, second: string, third: string, ms: number): void {
    const kin = this.#byFirstLabel.get(first) ?? [];
    let series = kin.find(({ values }) => values[1] === second && values[2] === third);
    if (!series) {
      series = { values: [first, second, third], counts: BOUNDS_MS.map(() => 0), totalMs: 0 };
      this.#series.push(series);
      this.#byFirstLabel.set(first, [...kin, series]);
    }
    const bucket = BOUNDS_MS.findIndex((bound) => ms <= bound);
    series.counts[bucket] = (series.counts[bucket] ?? 0) + 1;
    series.totalMs += ms;
  }

  get samples(): string[] {
    return this.#series.flatMap(({ values, counts, totalMs }) => {
      const labels = labelled(this.#names, values);
      let sum = 0;
      const buckets = BOUNDS_MS.map(
        (bound, at) =>
          `_bucket{${labels},le="${bound === Infinity ? '+Inf' : bound / 1000}"} ${(sum += counts[at] ?? 0)}`,
      );
      return [...buckets, `_sum{${labels}} ${totalMs / 1000}`, `_count{${labels}} ${sum}`];
    });
  }
}

/**
 * One kit's figures, in Prometheus's text format. No label's value comes from a request, so their number is bounded. It is not
 * prom-client, which would add a sixth to the time that the command takes to start.
 */
export class Metrics {
  readonly #requests = new Durations('route', 'method', 'status');
  readonly #calls = new Durations('store', 'operation', 'outcome');
  readonly #breakers = new Map<string, boolean>();
  readonly #gauges: { readonly name: string; readonly help: string; readonly read: () => number }[] = [];

  request(route: string, method: string, status: number, ms: number): void {
    this.#requests.add(
      route,
      /^(?:GET|HEAD|POST|PUT|DELETE|OPTIONS)$/.test(method) ? method : 'other',
      String(status),
      ms,
    );
  }

  storeCall(store: string, operation: string, outcome: Outcome, ms: number): void {
    this.#calls.add(store, operation, outcome, ms);
  }

  breaker(store: string, operation: string, isOpen: boolean): void {
    this.#breakers.set(labelled(['store', 'operation'], [store, operation]), isOpen);
  }

  /** A figure of a feature's own. */
  gauge(name: string, help: string, read: () => number): void {
    this.#gauges.push({ name, help, read });
  }

  text(index: readonly IndexFigures[]): string {
    const byStore = (figure: 'people' | 'age'): string[] =>
      index.flatMap((each) =>
        each[figure] === undefined ? [] : `{${labelled(['store'], [each.store])}} ${each[figure]}`,
      );
    const breakers = [...this.#breakers].map(([labels, isOpen]) => `{${labels}} ${Number(isOpen)}`);
    return [
      ...family('request_duration_seconds', 'histogram', 'Requests to the routes.', this.#requests.samples),
      ...family(
        'store_call_duration_seconds',
        'histogram',
        'Calls to stores, the homeserver, the index and the state.',
        this.#calls.samples,
      ),
      ...family('breaker_open', 'gauge', '1 while calls are being skipped.', breakers),
      ...family('index_people', 'gauge', 'People in the latest listing that this kit made.', byStore('people')),
      ...family('index_age_seconds', 'gauge', 'Time since the latest complete listing began.', byStore('age')),
      ...this.#gauges.flatMap(({ name, help, read }) => family(name, 'gauge', help, [` ${read()}`])),
      ...family('resident_memory_bytes', 'gauge', 'Memory of the whole process.', [` ${process.memoryUsage.rss()}`]),
      '',
    ].join('\n');
  }
}
