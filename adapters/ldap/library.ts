import { createRequire } from 'node:module';
import type * as Ldapts from 'ldapts';

let loaded: typeof Ldapts | undefined;

/** The driver, loaded when it is first needed. Not with `import()`, since filters are parsed as the settings are read. */
export const ldapts = (): typeof Ldapts => (loaded ??= createRequire(import.meta.url)('ldapts') as typeof Ldapts);
