// node fixed-server.js PORT [USERS.json]: a bare node:http server. It reads a request's JSON, and gives a fixed answer of the
// kind that the path asks for, or a page of the users.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const [port, file] = process.argv.slice(2);
const users = file ? JSON.parse(readFileSync(file)) : [];
const results = Array.from({ length: 10 }, (_, at) => ({
  user_id: `@kim.park${at}:example.org`,
  display_name: 'Kim Park',
  avatar_url: at % 2 ? 'mxc://example.org/avatar' : undefined,
}));

function answer(path, { from = 0, limit }) {
  if (path === '/users')
    return { users: users.slice(from, from + limit), next: from + limit < users.length ? from + limit : undefined };
  if (path.endsWith('/whoami')) return { user_id: '@alice:example.org' };
  if (path.endsWith('/search')) return { limited: true, results };
  return { auth: { success: true, id: { type: 'localpart', value: 'kim' }, profile: { display_name: 'Kim Park' } } };
}

createServer({ keepAliveTimeout: 0 }, (request, response) => {
  let text = '';
  request.on('data', (chunk) => (text += chunk));
  request.on('end', () =>
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify(answer(request.url, JSON.parse(text || '{}')))),
  );
}).listen(port, '127.0.0.1');
