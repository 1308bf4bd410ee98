import { createKit } from 'matrix-identity-kit';
import { memoryStore } from 'matrix-identity-kit/memory';
import { synapse } from 'matrix-identity-kit/synapse';

export const kit = createKit({
  domain: 'example.org',
  homeserver: synapse({ url: process.env.SYNAPSE_URL ?? 'http://127.0.0.1:8008' }),
  stores: [memoryStore({ identities: [{ username: 'leon', displayName: 'Léon Marchand' }] })],
});
await kit.start();

export const port = Number(process.env.PORT ?? 8090);
