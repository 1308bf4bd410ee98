import { VERSION } from '../version.js';
import { ok, type Route } from './route.js';

export function probeRoutes(): Route[] {
  return [
    { method: 'GET', path: '/status', handle: async () => ok({ status: { health: 'OK' } }) },
    {
      method: 'GET',
      path: '/version',
      handle: async () => ok({ server: { name: 'matrix-identity-kit', version: VERSION } }),
    },
  ];
}
