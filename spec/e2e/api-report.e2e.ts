import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { folder } from '../support/harness.js';

const INDEX = `
export { Client } from './client.js';
export const connect = async (options: import('./server.js').Options) => ({ port: options.port });`;

// The two files use one name for different things.
const SOURCES = {
  'lib/index.ts': INDEX,
  'lib/client.ts': 'interface Options { retries?: number }\nexport class Client { constructor(_: Options) {} }',
  'lib/server.ts': 'export interface Options { port: number; tls?: { ca?: string } }',
  'package.json': JSON.stringify({
    name: 'small',
    version: '1.0.0',
    type: 'module',
    exports: { '.': { types: './dist/index.d.ts' } },
  }),
  'tsconfig.build.json': JSON.stringify({
    compilerOptions: { module: 'nodenext', types: [], declaration: true, rootDir: 'lib', outDir: 'dist' },
    include: ['lib'],
  }),
};

describe('the API report, on a small package that keeps its name and version', function () {
  this.timeout(120_000);
  let root, commit;
  const run = (command, ...args) => spawnSync(command, args, { cwd: root, encoding: 'utf8' });
  const script = (name, ...args) => run(process.execPath, resolve('scripts', name), ...args);
  const read = (path) => readFileSync(join(root, path), 'utf8');
  const edit = (path, from, to) => writeFileSync(join(root, path), read(path).replace(from, to));

  // Releasing takes seconds, so it is done once, and each test gets the files of a source archive: no history.
  let archive;
  function release() {
    root = folder({ ...SOURCES, 'scripts/api/released.d.ts': '' });
    run('git', 'init', '-q');
    run('git', 'add', '.');
    run('git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', 'commit', '-qm', 'Release');
    commit = run('git', 'rev-parse', '--short', 'HEAD').stdout.trim();
    writeFileSync(join(root, 'CONTRIBUTING.md'), `The released commit is \`${commit}\`.`);
    symlinkSync(resolve('node_modules'), join(root, 'node_modules'));
    run(process.execPath, 'node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json', '--noCheck');
    // What is not in the commit must not reach the snapshot.
    edit('lib/server.ts', 'ca?', 'uncommitted?');
    expect(script('api-snapshot.js')).to.include({ stderr: '', status: 0 });
    expect(script('api-report.js')).to.include({ stderr: '', status: 0 });
    const built = ['index', 'client', 'server'].map((name) => `dist/${name}.d.ts`);
    const kept = [...built, 'package.json', 'CONTRIBUTING.md', 'api-report.txt', 'scripts/api/released.d.ts'];
    return Object.fromEntries(kept.map((path) => [path, read(path)]));
  }
  beforeEach(() => (root = folder((archive ??= release()))));

  it('fails on a break, and does not write it into the report', () => {
    edit('dist/server.d.ts', 'ca?: string;', '');
    edit('dist/client.d.ts', 'retries?', 'retries');
    for (const args of [[], ['--check']]) {
      const { status, stderr } = script('api-report.js', ...args);
      expect(stderr).to.include('Breaks (2)\n  Client(_).retries: now required\n  connect(options).tls.ca: removed\n');
      expect([status, read('api-report.txt')]).to.deep.equal([1, archive['api-report.txt']]);
    }
  });

  for (const typeOnly of ['export type { Client }', 'export type *'])
    it(`fails when a class is left only by "${typeOnly}"`, () => {
      edit('dist/index.d.ts', 'export { Client }', typeOnly);
      expect(script('api-report.js').stderr).to.include('Client: was a value, and is now only a type');
    });

  it('passes an addition once the report names it', () => {
    appendFileSync(join(root, 'dist/index.d.ts'), 'export declare const version: string;');
    expect(script('api-report.js', '--check').stderr).to.include('api-report.txt is out of date');
    expect([script('api-report.js').status, script('api-report.js', '--check').status]).to.deep.equal([0, 0]);
    expect(read('api-report.txt')).to.include('Additions (1)\n  version: new export of small\n');
  });

  it('fails when the snapshot is of another commit than CONTRIBUTING.md names', () => {
    edit('CONTRIBUTING.md', commit, 'abcdef0');
    const { status, stderr } = script('api-report.js');
    expect([status, stderr]).to.deep.equal([
      1,
      `scripts/api/released.d.ts is of commit ${commit}, but CONTRIBUTING.md names abcdef0. Run "npm run api:snapshot".\n`,
    ]);
  });

  it('fails when the snapshot has been edited to match a break', () => {
    for (const path of ['dist/server.d.ts', 'scripts/api/released.d.ts']) edit(path, 'ca?', 'authority?');
    const { status, stderr } = script('api-report.js');
    expect(stderr).to.include('has been edited');
    expect(status).to.equal(1);
  });

  it('keeps the snapshot when it cannot be remade for want of the commit', () => {
    const { status, stderr } = script('api-snapshot.js');
    expect(stderr).to.include(`needs a clone that has commit ${commit}`);
    expect([status, read('scripts/api/released.d.ts')]).to.deep.equal([1, archive['scripts/api/released.d.ts']]);
  });
});
