// When a CommonJS package is imported, Node first scans its source for the names that it exports, which took a sixth of the
// time to start. This esbuild plugin does that once, at build time. The package is then loaded by a plain `require` in
// dist/commonjs/, so it stays a dependency that users can update, and that their bundlers can follow.
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const PACKAGES = /^(?:commander|fastest-levenshtein|fp-ts|io-ts|pino|reflect-metadata|tsyringe)(?:\/|$)/;

// tsyringe cannot be loaded without it.
require('reflect-metadata');

function standIn(name) {
  const file = `${name.replace(/\W/g, '-')}.cjs`;
  mkdirSync('dist/commonjs', { recursive: true });
  // In two steps, or Node would follow the `require` and scan the package after all.
  writeFileSync(`dist/commonjs/${file}`, `const loaded = require('${name}');\nmodule.exports = loaded;\n`);
  // Marked as pure, so that the names which we do not use are dropped.
  const names = Object.keys(require(name))
    .filter((key) => key !== 'default')
    .map((key) => `const _${key} = /* @__PURE__ */ Reflect.get(loaded, '${key}'); export { _${key} as ${key} };`);
  return [`import loaded from '#commonjs/${file}';`, ...names].join('\n');
}

export const commonjs = {
  name: 'commonjs',
  setup(build) {
    build.onResolve({ filter: PACKAGES }, ({ path }) => ({ path, namespace: 'commonjs' }));
    build.onResolve({ filter: /^#commonjs\// }, ({ path }) => ({ path, external: true }));
    build.onLoad({ filter: /./, namespace: 'commonjs' }, ({ path }) => ({ contents: standIn(path) }));
  },
};
