import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';
import { list, section } from '../settings/section.js';
import type { ValueOf } from '../settings/setting.js';
import { optionalToken, textual } from '../settings/values.js';
import { MatrixError } from './matrix-error.js';
import type { HttpRequest } from './route.js';

/** Who may call the internal routes. With neither key set, nobody may. */
export interface InternalOptions {
  /** To be sent as `Authorization: Bearer <secret>`. */
  readonly secret?: string;
  /** IP addresses or CIDR ranges that need no secret, when they connect directly. */
  readonly allowFrom?: readonly string[];
}

const FORWARDING_HEADERS = [
  'forwarded',
  'via',
  'x-forwarded-for',
  'x-forwarded-host',
  'x-forwarded-proto',
  'x-real-ip',
  'x-client-ip',
  'true-client-ip',
  'cf-connecting-ip',
];

function parseRange(range: string): { address: string; prefix: number } | undefined {
  const [, address = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(range) ?? [];
  const bits = isIP(address) === 4 ? 32 : 128;
  return isIP(address) && Number(prefix ?? bits) <= bits ? { address, prefix: Number(prefix ?? bits) } : undefined;
}

export const internalSettings = section({
  secret: optionalToken,
  allowFrom: list(textual('an IP address or a range such as 10.0.0.0/8', (text) => parseRange(text) && text)),
});

/** Says on what grounds a request is let in, or throws the 403. */
export type InternalGuard = (request: HttpRequest) => 'by-secret' | 'by-address';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 4 ? 'ipv4' : 'ipv6');

export function internalGuard({ secret, allowFrom }: ValueOf<typeof internalSettings>): InternalGuard {
  const expected = secret === undefined ? undefined : digest(`Bearer ${secret}`);
  const allowed = new BlockList();
  for (const { address, prefix } of allowFrom.flatMap((range) => parseRange(range) ?? [])) {
    allowed.addSubnet(address, prefix, familyOf(address));
  }

  return (request) => {
    if (expected && timingSafeEqual(expected, digest(request.header('authorization') ?? ''))) return 'by-secret';
    const address = request.remoteAddress ?? '';
    // Behind a proxy on the same machine, the whole internet comes from 127.0.0.1.
    const direct = FORWARDING_HEADERS.every((name) => request.header(name) === undefined);
    if (direct && isIP(address) && allowed.check(address, familyOf(address))) return 'by-address';
    throw new MatrixError(403, 'M_FORBIDDEN', 'This route needs the secret that is set as server.internal.secret.');
  };
}
