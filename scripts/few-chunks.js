// esbuild makes a chunk for each set of entry points that share a file, and each `import()` is an entry point. The code that
// every start needs would so be cut into dozens of chunks, each of which Node must find and read. This plugin lets an entry
// point import what is loaded beside it anyway. That code is then shared by the same entry points, and stays in one piece.
import { relative, resolve, sep } from 'node:path';

const [CORE, CONFIG, COMMAND] = ['lib/index.ts', 'adapters/config/index.ts', 'adapters/cli/command.ts'];

const nameOf = (path) => relative('.', path).replaceAll(sep, '/');

/** What is loaded by the time that a file's `import()` runs. */
function loadedBefore(importer) {
  if (importer.startsWith('adapters/cli/')) return [CORE, CONFIG, COMMAND];
  return importer.startsWith('adapters/config/') ? [CORE, CONFIG] : [CORE];
}

export const fewChunks = {
  name: 'few-chunks',
  setup(build) {
    build.onResolve({ filter: /^(?:\.\.?\/|adapters\/)/ }, ({ kind, path, importer, resolveDir }) => {
      if (kind === 'entry-point' ? !path.endsWith('/index.ts') : kind !== 'dynamic-import') return undefined;
      const beside = kind === 'entry-point' ? [CORE] : loadedBefore(nameOf(importer));
      return { path: nameOf(resolve(resolveDir, path)), namespace: 'entry', pluginData: beside };
    });
    build.onLoad({ filter: /./, namespace: 'entry' }, ({ path, pluginData: beside }) => ({
      contents: [...beside.map((file) => `import './${file}';`), `export * from './${path}';`].join('\n'),
      resolveDir: '.',
    }));
  },
};
