// Compares the built declarations with the released ones. A break always fails. Additions are written to api-report.txt;
// with --check it fails instead, if that would change the file.
import { writeFileSync } from 'node:fs';
import { declarationsOf } from './api/declarations.js';
import { compareExports } from './api/exports.js';
import { readSnapshot, readText, releasedCommit, SNAPSHOT } from './api/snapshot.js';

const REPORT = 'api-report.txt';
const listed = (title, lines) => `${title} (${lines.length})\n${lines.map((line) => `  ${line}\n`).join('')}`;

try {
  const commit = releasedCommit();
  const { breaks, additions } = compareExports(readSnapshot(commit), declarationsOf('.'));
  const changes = `${listed('Breaks', breaks)}\n${listed('Additions', additions)}`;
  if (breaks.length > 0)
    throw new Error(
      `${changes}\nThis breaks programs written against ${commit}. Keep what was released, and add beside it.`,
    );

  const report = `The public API, compared with commit ${commit} (${SNAPSHOT}). Made by: npm run api\n\n${changes}`;
  if (!process.argv.includes('--check')) writeFileSync(REPORT, report);
  else if (readText(REPORT) !== report) throw new Error(`${changes}\n${REPORT} is out of date. Run "npm run api".`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
