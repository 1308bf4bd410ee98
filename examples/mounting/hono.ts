import { type HttpBindings, serve } from '@hono/node-server';
import { Hono } from 'hono';
import { kit, port } from './kit.js';

const app = new Hono<{ Bindings: HttpBindings }>();
app.get('/hello', (context) => context.text('Hello'));
app.notFound(({ req, env }) => kit.fetch(req.raw, { remoteAddress: env.incoming.socket.remoteAddress }));
serve({ fetch: app.fetch, port, hostname: '127.0.0.1' });
