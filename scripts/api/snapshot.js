// The released declarations. They are committed, because a shallow clone or a source archive lacks the released commit.
import { hash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';

export const SNAPSHOT = 'scripts/api/released.d.ts';

// Git may check files out with Windows line ends.
export const readText = (path) => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');

// The checksum stops a rename across the repository from changing the release too.
const headerOf = (commit, declarations) =>
  `// The public API of commit ${commit}. Made by "npm run api:snapshot". Checksum ${hash('sha256', declarations).slice(0, 16)}.\n`;

export function releasedCommit() {
  const [, commit] = /The released commit is `([0-9a-f]{7,40})`/.exec(readText('CONTRIBUTING.md')) ?? [];
  if (!commit) throw new Error('CONTRIBUTING.md must say: The released commit is `<hash>`.');
  return commit;
}

export const writeSnapshot = (commit, declarations) =>
  writeFileSync(SNAPSHOT, headerOf(commit, declarations) + declarations);

/** Throws unless it is of that commit, and as it was made. */
export function readSnapshot(commit) {
  const text = readText(SNAPSHOT);
  const declarations = text.slice(text.indexOf('\n') + 1);
  const named = /commit (\w+)/.exec(text)?.[1];
  if (named !== commit)
    throw new Error(
      `${SNAPSHOT} is of commit ${named}, but CONTRIBUTING.md names ${commit}. Run "npm run api:snapshot".`,
    );
  if (text !== headerOf(commit, declarations) + declarations)
    throw new Error(`${SNAPSHOT} has been edited. Restore it, or run "npm run api:snapshot".`);
  return declarations;
}
