import Fastify from 'fastify';
import { kit, port } from './kit.js';

const app = Fastify();
// This hook runs before Fastify reads the body. The kit calls `done` only for a request that is not its own.
app.addHook('onRequest', (request, reply, done) => kit.middleware(request.raw, reply.raw, done));
app.get('/hello', () => 'Hello');
await app.listen({ port, host: '127.0.0.1' });
