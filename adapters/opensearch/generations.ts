import * as t from 'io-ts';
import type { CallContext } from '../../lib/contracts/call.js';
import { UnavailableError } from '../../lib/contracts/errors.js';
import { INDEX } from '../../lib/contracts/part-names.js';
import { ifValid } from '../wire/lenient.js';
import { type Cluster, EngineRefusal } from './cluster.js';
import { FORMAT, MAPPING } from './document.js';
import type { EngineSettings } from './settings.js';

const OWNER = 'matrix-identity-kit';

const Meta = t.type({
  owner: t.literal(OWNER),
  /** The alias that it is for, which tells it from the indexes of a kit with a longer name. */
  name: t.string,
  domain: t.string,
  format: t.number,
  /** Pairs of a source and the `asOf` of its latest complete listing. */
  listings: t.array(t.tuple([t.string, t.number])),
});

const Indexes = t.record(t.string, t.type({ aliases: t.UnknownRecord, mappings: t.type({ _meta: ifValid(Meta) }) }));

/** One of our indexes: `<name>-1`, then `<name>-2` after a rebuild. */
export interface Generation {
  readonly index: string;
  readonly meta: t.TypeOf<typeof Meta>;
}

export interface Survey {
  /** Behind the alias `<name>`. */
  readonly current: Generation | undefined;
  /** Behind `<name>-next`, while a rebuild fills it or after one was killed. */
  readonly next: Generation | undefined;
  /** Left by a kill between a swap and the deletion that follows it. */
  readonly stale: readonly Generation[];
  /** A name for a new one. */
  readonly unused: string;
}

/** Creates, swaps and deletes our indexes, and no others. */
export class Generations {
  readonly alias: string;
  readonly nextAlias: string;
  readonly #cluster: Cluster;
  readonly #settings: EngineSettings;

  constructor(cluster: Cluster, settings: EngineSettings) {
    this.alias = settings.name;
    this.nextAlias = `${settings.name}-next`;
    this.#cluster = cluster;
    this.#settings = settings;
  }

  /** Throws if one of our two aliases leads to somebody else's index. */
  async survey({ signal, realm }: CallContext): Promise<Survey> {
    const { alias, nextAlias } = this;
    const indexes = Object.entries(
      await this.#cluster.ask({ method: 'GET', path: `/${alias}*?expand_wildcards=all`, signal }, Indexes),
    );
    const ours = new Map<string, Generation>();
    for (const [index, { mappings }] of indexes) {
      const meta = mappings._meta;
      if (meta?.name === alias && meta.domain === (realm?.domain ?? '')) ours.set(index, { index, meta });
    }

    const behind = (name: string): Generation | undefined => {
      const found = indexes.filter(([index, { aliases }]) => index === name || name in aliases).map(([index]) => index);
      const foreign = found.find((index) => index === name || !ours.has(index));
      if (foreign === undefined && found.length <= 1) return ours.get(found[0] ?? '');
      const what =
        foreign === undefined
          ? 'several indexes'
          : `the index "${foreign}", which the kit did not create for this domain`;
      throw new UnavailableError(INDEX, `"${name}" is ${what}. It is left alone: set index.name to another name.`);
    };
    const numberOf = (index: string): number => Number(new RegExp(`^${alias}-(\\d{1,9})$`).exec(index)?.[1] ?? 0);
    // One that somebody has given an alias of their own is theirs to delete.
    const stale = indexes.flatMap(([index, { aliases }]) =>
      Object.keys(aliases).length === 0 && numberOf(index) > 0 ? (ours.get(index) ?? []) : [],
    );
    return {
      current: behind(alias),
      next: behind(nextAlias),
      stale,
      unused: `${alias}-${Math.max(0, ...indexes.map(([index]) => numberOf(index))) + 1}`,
    };
  }

  /** Two kits that do this at once choose the same name, so one creates it and both use it. */
  async create(index: string, alias: string, { signal, realm }: CallContext): Promise<void> {
    const { shards, replicas } = this.#settings;
    const meta: Generation['meta'] = {
      owner: OWNER,
      name: this.alias,
      domain: realm?.domain ?? '',
      format: FORMAT,
      listings: [],
    };
    const body = {
      settings: {
        number_of_shards: shards,
        // Its clauses seldom repeat, and are quicker to run than to cache.
        'queries.cache.enabled': false,
        ...(replicas === undefined ? { auto_expand_replicas: '0-1' } : { number_of_replicas: replicas }),
      },
      mappings: { ...MAPPING, _meta: meta },
      aliases: { [alias]: {} },
    };
    await this.#change('PUT', `/${index}`, body, signal, 'resource_already_exists_exception');
    await this.#change(
      'GET',
      `/_cluster/health/${index}?wait_for_status=yellow`,
      undefined,
      signal,
      'security_exception',
    );
  }

  /** Notes complete listings. Should two kits do so at once, the loser's source is merely listed again. */
  async mark(
    { index, meta }: Generation,
    listings: Iterable<readonly [string, number]>,
    signal: AbortSignal,
  ): Promise<void> {
    const latest = new Map(meta.listings);
    for (const [source, asOf] of listings) latest.set(source, Math.max(asOf, latest.get(source) ?? 0));
    await this.#change('PUT', `/${index}/_mapping`, { _meta: { ...meta, listings: [...latest] } }, signal);
  }

  /** In one step, so that no search finds the alias missing. */
  async swap(from: Generation, to: Generation, signal: AbortSignal): Promise<void> {
    const actions = [
      { remove: { index: from.index, alias: this.alias } },
      { remove: { index: to.index, alias: this.nextAlias } },
      { add: { index: to.index, alias: this.alias } },
    ];
    await this.#change('POST', '/_aliases', { actions }, signal);
  }

  async delete({ index }: Generation, signal: AbortSignal): Promise<void> {
    await this.#change('DELETE', `/${index}`, undefined, signal, 'index_not_found_exception');
  }

  async #change(
    method: string,
    path: string,
    body: object | undefined,
    signal: AbortSignal,
    harmless?: string,
  ): Promise<void> {
    try {
      await this.#cluster.ask({ method, path, body, signal, patient: true }, t.UnknownRecord);
    } catch (error) {
      if (!(error instanceof EngineRefusal && harmless !== undefined && error.type === harmless)) throw error;
    }
  }
}
