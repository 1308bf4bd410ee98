import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { later } from './harness.js';

const RUBBISH = [
  [200, '<html>Welcome</html>'],
  [200, '[1]'],
  [200, '{"error":"down"'],
  [502, '{}'],
].map(([status, body]) => `HTTP/1.1 ${status} X\r\ncontent-length: ${body.length}\r\n\r\n${body}`);

/** A go-between for a loopback port. `mode` is `pass`, `slow` (by `delay`), `hang`, `rubbish` or `endless`. */
export async function relay(target) {
  const sockets = new Set();
  const link = { mode: 'pass', delay: 400, connections: 0, sent: [], stale: new Set(), open: () => sockets.size };
  const server = createServer((near) => {
    link.connections++;
    const far = connect(target, '127.0.0.1');
    sockets.add(near);
    const end = () => [sockets.delete(near), near.destroy(), far.destroy()];
    for (const socket of [near, far]) socket.on('error', end).on('close', end);
    far.on('data', (data) => ['pass', 'slow'].includes(link.mode) && near.write(link.rewrite?.(data) ?? data));
    near.on('data', (data) => {
      link.sent.push(data);
      if (link.stale.has(near)) near.resetAndDestroy();
      else if (link.mode === 'pass') far.write(data);
      else if (link.mode === 'slow') setTimeout(() => far.write(data), link.delay);
      else if (link.mode === 'rubbish') near.write(RUBBISH[link.sent.length % RUBBISH.length]);
      else if (link.mode === 'endless') {
        near.write(Buffer.from([0x30, 0x84, 0x7f, 0xff, 0xff, 0xff]));
        const pour = () => !near.destroyed && near.write(Buffer.alloc(65_536), pour);
        pour();
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  later(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  /** As when a firewall has forgotten them. */
  const forget = () => (link.stale = new Set(sockets));
  return Object.assign(link, { port: server.address().port, forget });
}
