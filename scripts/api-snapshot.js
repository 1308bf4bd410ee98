// Remakes the snapshot of the released declarations from the commit that CONTRIBUTING.md names, never from the working tree.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { declarationsOf } from './api/declarations.js';
import { releasedCommit, writeSnapshot } from './api/snapshot.js';
import { checkOut } from './released-tree.js';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const run = (command, ...args) => execFileSync(command, args, { stdio: 'inherit' });

const commit = releasedCommit();
const folder = mkdtempSync(join(tmpdir(), 'kit-release-'));
try {
  checkOut(commit, folder);
  // Unchecked, since today's dependencies need not suit the code of then.
  run(process.execPath, tsc, '-p', join(folder, 'tsconfig.build.json'), '--emitDeclarationOnly', '--noCheck');
  writeSnapshot(commit, declarationsOf(folder));
} catch (error) {
  console.error(
    `${error.message}\nThis needs a clone that has commit ${commit}. In a shallow one, run "git fetch --unshallow".`,
  );
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
