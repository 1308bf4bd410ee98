// The load: a Node program with `node:http` and kept-alive connections, the same for every side.
import { Agent, request } from 'node:http';

const agent = new Agent({ keepAlive: true });

/** Resolves to the parsed reply, and rejects unless the status is 200. */
export const send = (method, port, path, body, token) =>
  new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
    const answered = (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
      response.on('end', () =>
        response.statusCode === 200
          ? resolve(JSON.parse(text))
          : reject(new Error(`${path}: ${response.statusCode} ${text}`)),
      );
    };
    request({ host: '127.0.0.1', port, path, method, agent, headers }, answered)
      .on('error', reject)
      .end(typeof body === 'object' ? JSON.stringify(body) : body);
  });

export const post = (...args) => send('POST', ...args);

export const closeClient = () => agent.destroy();
