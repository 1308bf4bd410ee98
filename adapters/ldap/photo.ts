import type { CallContext } from '../../lib/contracts/call.js';
import type { Directory } from './directory.js';

// Active Directory's small one first.
const ATTRIBUTES = ['thumbnailPhoto', 'jpegPhoto'];

export async function photoIn(dn: string, directory: Directory, context: CallContext): Promise<Uint8Array | undefined> {
  const [entry] = await directory.read([dn], ATTRIBUTES, context);
  return ATTRIBUTES.flatMap(
    (name) => entry?.attributes.filter(({ type }) => type.split(';')[0]?.toLowerCase() === name.toLowerCase()) ?? [],
  )
    .flatMap(({ parsedBuffers }) => parsedBuffers)
    .find(({ length }) => length > 0);
}
