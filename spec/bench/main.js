// npm run bench [-- NAME...]. Each benchmark runs in a process of its own, against the built package.
import { spawnSync } from 'node:child_process';
import { cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';

const BENCHMARKS = [
  'exec',
  'quality',
  'index',
  'engine',
  'lookup',
  'invites',
  'accounts',
  'listing',
  'keycloak',
  'serve',
  'login',
  'start',
  'memory',
  'release',
  'names',
];

const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !BENCHMARKS.includes(name));
if (unknown.length > 0) {
  console.error(`No benchmark is named ${unknown.join(', ')}. There are: ${BENCHMARKS.join(', ')}.`);
  process.exit(2);
}

console.log(
  `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`,
);
for (const name of asked.length > 0 ? asked : BENCHMARKS.filter((each) => each !== 'names' || process.env.NAME_PARTS)) {
  console.log(`\n# ${name}`);
  const file = fileURLToPath(new URL(`${name}.js`, import.meta.url));
  if (spawnSync(process.execPath, [file], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
