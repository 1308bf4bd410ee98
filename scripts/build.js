// Builds into an empty dist/, so that a deleted source file cannot live on in the package.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fewChunks } from './few-chunks.js';

// `npm pack` runs the build, but installs nothing first.
const require = createRequire(import.meta.url);
try {
  for (const tool of ['typescript', 'esbuild']) require.resolve(tool);
} catch {
  console.error(`The build tools are not installed. Run "npm ci --include=dev" in ${process.cwd()}, then try again.`);
  process.exit(1);
}
const { build } = await import('esbuild');
const { commonjs } = await import('./commonjs.js');

const { exports, imports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
const sourceOf = (target) => target.replace(/^(\.\/)?dist\//, '').replace(/\.js$/, '.ts');
const entries = [...Object.values(exports).flatMap((entry) => entry.default ?? []), ...Object.values(bin)];
const childProcesses = Object.values(imports).filter((target) => !target.includes('*'));
const tsc = require.resolve('typescript/bin/tsc');

rmSync('dist', { recursive: true, force: true });
try {
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--emitDeclarationOnly'], { stdio: 'inherit' });
} catch {
  process.exit(1);
}

// Our own files are joined, since loading each by itself took a third of the time to start. No dependency is copied in.
const options = {
  outdir: 'dist',
  outbase: '.',
  bundle: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20',
  charset: 'utf8',
};
await build({
  ...options,
  entryPoints: entries.map(sourceOf),
  splitting: true,
  chunkNames: 'shared/[name]-[hash]',
  plugins: [commonjs, fewChunks],
});
await build({ ...options, entryPoints: childProcesses.map(sourceOf), plugins: [commonjs] });
for (const command of Object.values(bin)) chmodSync(command, 0o755);
