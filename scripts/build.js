// Builds into an empty dist/, so that a deleted source file cannot live on in the package.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { commonjs } from './commonjs.js';

const { exports, imports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
const targets = [
  ...Object.values(exports).flatMap((entry) => entry.default ?? []),
  ...Object.values(imports).filter((target) => !target.includes('*')),
  ...Object.values(bin),
];
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

rmSync('dist', { recursive: true, force: true });
try {
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--emitDeclarationOnly'], { stdio: 'inherit' });
} catch {
  process.exit(1);
}

// Our own files are joined, since loading each by itself took a third of the time to start. No dependency is copied in.
await build({
  entryPoints: targets.map((target) => target.replace(/^(\.\/)?dist\//, '').replace(/\.js$/, '.ts')),
  outdir: 'dist',
  outbase: '.',
  chunkNames: 'shared/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  plugins: [commonjs],
  format: 'esm',
  platform: 'node',
  target: 'node20',
  charset: 'utf8',
});
for (const command of Object.values(bin)) chmodSync(command, 0o755);
