// Remakes the snapshot of the released declarations from the commit that CONTRIBUTING.md names, never from the working tree.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { declarationsOf } from './api/declarations.js';
import { releasedCommit, writeSnapshot } from './api/snapshot.js';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const run = (command, ...args) => execFileSync(command, args, { stdio: 'inherit' });

const commit = releasedCommit();
const folder = mkdtempSync(join(tmpdir(), 'kit-release-'));
try {
  const archive = join(folder, 'release.tar');
  run('git', 'archive', '--output', archive, commit);
  run('tar', '-xf', archive, '-C', folder);
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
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
