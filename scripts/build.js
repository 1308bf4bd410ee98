// Builds into an empty dist/, so that a deleted source file cannot live on in the package.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';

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
const targets = [
  ...Object.values(exports).flatMap((entry) => entry.default ?? []),
  ...Object.values(imports).filter((target) => !target.includes('*')),
  ...Object.values(bin),
];
const tsc = require.resolve('typescript/bin/tsc');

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
