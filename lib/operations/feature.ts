import type { Feature } from '../core/feature.js';
import { accountRoutes } from './account-routes.js';
import { operationRoutes } from './routes.js';

/** The probes, the metrics, and the route by which the homeserver reports a changed account. */
export const operationsFeature: Feature<object, object> = {
  settings: {},
  create: (core) => ({ services: {}, routes: [...operationRoutes(core), ...accountRoutes(core)] }),
};
