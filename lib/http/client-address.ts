import { isIP } from 'node:net';
import type { HttpRequest } from './route.js';

const PRIVATE_ADDRESS = /^(?:(?:::ffff:)?(?:127|10|192\.168|172\.(?:1[6-9]|2\d|3[01]))\.|::1$|f[cd]..:|$)/i;

/** Whoever has one IPv6 address has the whole /64. */
function networkOf(address: string): string {
  if (isIP(address) !== 6 || address.includes('.')) return address.replace(/^::ffff:/i, '');
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return `${groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16).toString(16))
    .join(':')}::/64`;
}

/** For limits on those who are not signed in: the address that a proxy saw, if it can be one of ours, and else the peer's. */
export function clientOf(request: Pick<HttpRequest, 'remoteAddress' | 'header'>): string {
  const peer = request.remoteAddress ?? '';
  const forwarded = request.header('x-forwarded-for')?.split(',').at(-1)?.trim() ?? '';
  return networkOf(PRIVATE_ADDRESS.test(peer) && isIP(forwarded) ? forwarded : peer);
}
