import type { Threepid } from '../contracts/people.js';
import { signed, type SigningKey } from './signing.js';

/** The signed statement that an address is somebody's. It holds for `span` milliseconds before and after now. */
export function association(
  { medium, address }: Threepid,
  mxid: string,
  { span, signer, key }: { readonly span: number; readonly signer: string; readonly key: SigningKey },
): object {
  const ts = Date.now();
  return signed({ medium, address, mxid, ts, not_before: ts - Math.min(span, ts), not_after: ts + span }, signer, key);
}
