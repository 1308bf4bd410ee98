import * as harness from '../support/harness.js';
import * as lookup from '../support/lookup.js';

/** For `directory.timeout`. A search goes on without a late source, and a real server on a busy machine can miss the default. */
export const SEARCH_TIMEOUT = '30s';

/** A kit's options, with time for its searches unless they set a limit. */
export const patient = (options) => ({ ...options, directory: { timeout: SEARCH_TIMEOUT, ...options.directory } });

export const kitWith = (options) => harness.kitWith(patient(options));
export const kitWithLookup = (options) => lookup.kitWithLookup(patient(options));
