import type { Homeserver } from '../../contracts/homeserver.js';
import type { HttpRequest } from '../../http/route.js';
import type { Link } from '../../links/link.js';
import { boundedMap } from '../../runtime/bounded-map.js';
import { V2 } from '../requests.js';
import { isSignedBy } from '../signing.js';

const KEYS_KEPT_MS = 60_000;
const MAX_SERVERS = 1000;

/** The parameters of an `Authorization: X-Matrix` header, by their names in lower case. */
export function parseXMatrix(header = ''): ReadonlyMap<string, string> | undefined {
  const [, rest] = /^X-Matrix +(.*)$/i.exec(header) ?? [];
  if (rest === undefined) return undefined;
  const parameters = rest.matchAll(/(?:^|,)\s*(\w+)=(?:"((?:[^"\\]|\\.)*)"|([^\s,"]*))/g);
  return new Map(
    Array.from(parameters, ([, name = '', quoted, bare = '']) => [
      name.toLowerCase(),
      quoted?.replace(/\\(.)/g, '$1') ?? bare,
    ]),
  );
}

/** `for another` is a true signature on a request to another identity server. `unverifiable` means that the keys cannot be had. */
export type Verdict = 'true' | 'for another' | 'false' | 'unverifiable';

/** Checks that a homeserver has signed an unbind. Only servers whose address is configured are asked for their keys. */
export class ServerSignatures {
  readonly #homeserver: Link<Homeserver>;
  readonly #ownNames: readonly string[];
  // Anybody can send such a request, and must not be able to flood the homeserver by it.
  readonly #keys = boundedMap<Readonly<Record<string, string>> | 'unknown-server' | 'not-served'>(
    MAX_SERVERS,
    KEYS_KEPT_MS,
  );

  constructor(homeserver: Link<Homeserver>, ownNames: readonly string[]) {
    this.#homeserver = homeserver;
    this.#ownNames = ownNames.map((name) => name.toLowerCase());
  }

  async judge(request: HttpRequest, origin: string, content: object): Promise<Verdict> {
    const header = parseXMatrix(request.header('authorization'));
    if (header?.get('origin') !== origin) return 'false';
    const keys = await this.#keysOf(origin, request.signal);
    if (keys === 'not-served') return 'unverifiable';
    const id = header.get('key') ?? '';
    const key = keys !== 'unknown-server' && Object.hasOwn(keys, id) ? keys[id] : undefined;
    const named = header.get('destination');
    // Unlike in federation, the field is `destination_is`. Older servers do not repeat it in the header.
    const destination = (named === undefined ? this.#ownNames : [named]).find((each) => {
      const signed = { method: 'POST', uri: `${V2}/3pid/unbind`, origin, destination_is: each, content };
      return key !== undefined && isSignedBy(key, signed, header.get('sig') ?? '');
    });
    if (destination === undefined) return 'false';
    return this.#ownNames.includes(destination.toLowerCase().replace(/:443(?=\/|$)|\/$/g, '')) ? 'true' : 'for another';
  }

  async #keysOf(
    server: string,
    signal: AbortSignal,
  ): Promise<Readonly<Record<string, string>> | 'unknown-server' | 'not-served'> {
    const { federation } = this.#homeserver.target;
    const known = federation ? this.#keys.get(server) : 'not-served';
    if (known || !federation) return known ?? 'not-served';
    const keys = await this.#homeserver.call('keys', { signal, key: server }, (context) =>
      federation.keysOf(server, context),
    );
    if (keys !== 'unknown-server') this.#keys.set(server, keys);
    return keys;
  }
}
