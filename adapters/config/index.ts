/**
 * From a YAML file to the options for `createKit`.
 *
 * @module matrix-identity-kit/config
 */
export { loadConfig } from './load.js';
