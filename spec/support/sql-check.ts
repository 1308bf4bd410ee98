import { configFile } from './harness.js';
import { runCommand } from './process.js';

/** Runs `check` on a config with this `sql` section. The warning that there is no homeserver is left out. */
export async function checkSql(sql, more = {}) {
  const config = configFile({ 'matrix.v2': false, sql: { enabled: true, ...sql }, ...more });
  const { status, stdout, stderr } = await runCommand(['check', '--json', '-c', config]);
  const lines = (wanted) =>
    JSON.parse(stdout)
      .checks.filter((line) => line.status === wanted && line.link !== 'homeserver')
      .map(({ link, message, mend = '' }) => `${link}: ${message} ${mend}`.trim())
      .join('\n');
  return { status, faults: lines('fault'), warnings: lines('warning'), output: stdout + stderr };
}
