import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { Stage } from './services.js';

const { exports, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

describe('the package', () => {
  let stage, tarball, files;
  function run(cwd, command, ...args) {
    const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
    if (status !== 0) throw new Error(`${command} ${args.join(' ')}: ${status}\n${stdout}${stderr}`);
    return stdout;
  }

  before(() => {
    stage = new Stage();
    const [packed] = JSON.parse(
      run('.', 'npm', 'pack', '--json', '--ignore-scripts', '--pack-destination', stage.root),
    );
    [tarball, files] = [join(stage.root, packed.filename), packed.files.map(({ path }) => path)];
  });
  after(() => stage.close());

  it('holds only what users need', () => {
    const needed =
      /^(dist\/.*\.(c?js|d\.ts)|adapters\/synapse\/module\/.*\.(py|toml)|examples\/service\/.*|docs\/.*|(README|CHANGELOG)\.md|kit\.schema\.json|LICENSE|package\.json)$/;
    expect(files.filter((path) => !needed.test(path))).to.deep.equal([]);
  });

  it('is clean by publint and attw', () => {
    expect(run('.', 'npx', 'publint', 'run', tarball, '--strict')).to.include('All good');
    expect(run('.', 'npx', 'attw', tarball, '--profile', 'esm-only', '--no-definitely-typed')).to.include(
      'matrix-identity-kit/testing',
    );
  });

  const SOURCES = {
    'a tarball': () => tarball,
    'a git URL'() {
      const clone = join(stage.root, 'clone');
      for (const path of execFileSync('git', ['ls-files', '-z'], { encoding: 'utf8' }).split('\0').filter(Boolean))
        cpSync(path, join(clone, path));
      run(clone, 'git', 'init', '-q');
      run(clone, 'git', 'add', '.');
      run(clone, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', 'commit', '-qm', 'All');
      return `git+file://${clone}`;
    },
  };
  for (const [index, [source, locate]] of Object.entries(SOURCES).entries()) {
    describe(`installed from ${source}`, () => {
      let home;
      const write = (name, text) => writeFileSync(join(home, name), text);
      const search = `const kit = createKit({ domain: 'example.org', stores: [memoryStore({ identities: [{ username: 'leon', displayName: 'Léon' }] })] });
        void kit.directory.search({ term: 'leo' }).then(({ results }) => (console.log(results[0]?.userId), kit.close()));`;
      const importing = `import { createKit } from 'matrix-identity-kit'; import { memoryStore } from 'matrix-identity-kit/memory';\n${search}`;

      before(() => {
        home = join(stage.root, `user-${index}`);
        mkdirSync(home);
        write('package.json', '{ "private": true }');
        run(
          home,
          'npm',
          'install',
          '--no-audit',
          '--no-fund',
          '--prefer-offline',
          locate(),
          `@types/node@${devDependencies['@types/node']}`,
        );
      });

      it('searches under import and under require', () => {
        write('a.mjs', importing);
        write('b.cjs', importing.replace(/import (.*?) from ('.*?')/g, 'const $1 = require($2)'));
        for (const file of ['a.mjs', 'b.cjs'])
          expect(run(home, process.execPath, file)).to.equal('@leon:example.org\n');
      });

      it('has types for every entry point, which need no driver', () => {
        const all = Object.keys(exports)
          .filter((path) => !path.endsWith('.json'))
          .map((path, at) => `export * as m${at} from 'matrix-identity-kit${path.slice(1)}';`);
        const source = `${importing}\n${all.join('\n')}\n// @ts-expect-error\nvoid (() => kit.directory.search({ term: 1 }));`;
        for (const file of ['c.mts', 'd.cts']) write(file, source);
        const tsc = resolve('node_modules/typescript/bin/tsc');
        expect(
          run(
            home,
            process.execPath,
            tsc,
            ...'--strict --noEmit --module nodenext --types node c.mts d.cts'.split(' '),
          ),
        ).to.equal('');
      });

      it('has its command, with the programs that it starts', () => {
        write(
          'kit.yaml',
          `matrix.domain: example.org\nexec: { enabled: true, list: { command: echo, args: ['{"user_id":"leon"}'] } }`,
        );
        expect(run(home, 'npx', '--no', 'matrix-identity-kit', 'search', 'leo')).to.include('@leon:example.org');
      });

      it('has a sample unit that systemd accepts, and a config to match', () => {
        const sample = (name) =>
          readFileSync(join(home, 'node_modules/matrix-identity-kit/examples/service', name), 'utf8');
        const unit = sample('matrix-identity-kit.service').replaceAll('/opt/matrix-identity-kit', home);
        const verify = (text) =>
          spawnSync('systemd-analyze', ['verify', stage.file('kit.service', text)], { encoding: 'utf8' });
        expect(verify(unit)).to.include({ stderr: '', status: 0 });
        expect(verify(unit.replace('Restart=', 'Restrat=')).stderr).to.include('Restrat');
        expect(sample('kit.yaml')).to.include(`path: /var/lib/${/StateDirectory=(.*)/.exec(unit)[1]}`);
      });

      it('installs no driver, and names the command for one that is missing', () => {
        const sections =
          'ldap: { enabled: true, connection: { host: h, baseDn: x } }\nsynapseSql: { enabled: true, type: sqlite, connection: x }';
        write('drivers.yaml', `matrix.domain: example.org\n${sections}`);
        expect(() => run(home, 'npx', '--no', 'matrix-identity-kit', 'serve', '-c', 'drivers.yaml')).to.throw(
          /: 2\n.*npm install ldapts@8\n.*npm install better-sqlite3@12/,
        );
      });
    });
  }

  it('loads no adapter, driver or HTTP client with its root', () => {
    const hooks = stage.file(
      'hooks.mjs',
      "import { writeSync } from 'node:fs'; export const load = (url, context, next) => (writeSync(1, `${url}\\n`), next(url, context));",
    );
    const script = `import { createRequire, register } from 'node:module'; register('file://${hooks}');
      await import('matrix-identity-kit'); console.log(Object.keys(createRequire(process.cwd()).cache).join('\\n'));`;
    const loaded = run('.', process.execPath, '--input-type=module', '-e', script).split('\n');
    expect(
      loaded.filter((url) =>
        /node_modules\/(got|ldapts|pg|mysql2|better-sqlite3|js-yaml|pino|commander|@node-rs)\//.test(url),
      ),
    ).to.deep.equal([]);
    // The build names each source file in a comment.
    const ours = loaded
      .filter((url) => url.startsWith(`file://${resolve('dist')}`))
      .map((url) => readFileSync(new URL(url), 'utf8'))
      .join('\n');
    expect(ours).to.include('// lib/kit.ts').and.not.include('// adapters/');
  });
});
