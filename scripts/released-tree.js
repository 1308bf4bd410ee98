import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** Puts the files of a commit into an empty folder, with today's dependencies. */
export function checkOut(commit, folder) {
  const archive = join(folder, 'release.tar');
  execFileSync('git', ['archive', '--output', archive, commit], { stdio: 'inherit' });
  execFileSync('tar', ['-xf', archive, '-C', folder], { stdio: 'inherit' });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
}
