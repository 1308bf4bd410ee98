import { createServer } from 'node:http';
import { kit, port } from './kit.js';

createServer((request, response) => {
  kit.middleware(request, response, () => {
    if (request.url === '/hello') response.end('Hello');
    else response.writeHead(404).end();
  });
}).listen(port, '127.0.0.1');
