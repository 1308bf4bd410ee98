import { createRequire } from 'node:module';
import type { Reject } from '../../lib/settings/setting.js';

const require = createRequire(import.meta.url);

// The last versions that run on Node 20.
const INSTALL_AS = {
  ldapts: 'ldapts@8',
  pg: 'pg',
  mysql2: 'mysql2',
  'better-sqlite3': 'better-sqlite3@12',
  'oidc-provider': 'oidc-provider@9',
};

/** Whether an optional peer dependency is installed. If not, the setting at `path` is rejected. Nothing is loaded. */
export function hasDriver(name: keyof typeof INSTALL_AS, path: string, reject: Reject): boolean {
  try {
    require.resolve(name);
    return true;
  } catch {
    reject(path, `needs the package ${name}. Install it beside the kit: npm install ${INSTALL_AS[name]}`);
    return false;
  }
}
