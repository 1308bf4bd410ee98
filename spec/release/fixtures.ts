import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const ROOT = 'spec/fixtures';

/** What each release stored and answered. */
export const RELEASES = readdirSync(ROOT)
  .filter((name) => /^\d/.test(name))
  .map((version) => {
    const path = (name) => join(ROOT, version, name);
    const text = (name) => readFileSync(path(name), 'utf8');
    const lines = (name) => text(name).trim().split('\n');
    return {
      version,
      path,
      json: (name) => JSON.parse(text(name)),
      jsonLines: (name) => lines(name).map((line) => JSON.parse(line)),
    };
  });

if (RELEASES.length === 0) throw new Error(`${ROOT} holds no release`);
