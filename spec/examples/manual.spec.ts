import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../adapters/config/index.js';
import { blocksOf, configSamplesOf } from '../support/docs.js';
import { configFile, inPackage, setEnv } from '../support/harness.js';
import { nodeOutput } from '../support/process.js';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'CHANGELOG.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

function withVariables(text) {
  for (const [, name] of text.matchAll(/\$\{([A-Z_]+)\}/g)) setEnv({ [name]: 'value' });
  return text;
}

describe('the manual', () => {
  it('has code samples that compile', async function () {
    this.timeout(120_000);
    const samples = PAGES.flatMap((page) =>
      ['js', 'ts']
        .flatMap((language) => blocksOf(page, language))
        .map((code, at) => [`${page.replace(/\W/g, '-')}-${at}.ts`, code]),
    );
    const config = {
      extends: resolve('tsconfig.json'),
      include: ['.'],
      exclude: [],
      compilerOptions: { types: ['node', 'mocha'] },
    };
    expect(samples).to.have.length.above(6);
    await nodeOutput([
      'node_modules/typescript/bin/tsc',
      '-p',
      inPackage({ ...Object.fromEntries(samples), 'tsconfig.json': JSON.stringify(config) }),
    ]);
  });

  const RUNNERS = {
    'node:test': [['--test', '--test-reporter=tap', 'guide.test.js'], /# pass 16\n# fail 0/],
    mocha: [
      [resolve('node_modules/mocha/bin/mocha.js'), '--no-config', '--no-color', '--timeout=20s', 'guide.test.js'],
      / 16 passing/,
    ],
    vitest: [
      [resolve('node_modules/vitest/vitest.mjs'), 'run', '--no-color', '--no-cache', '--testTimeout=20000'],
      /Tests +16 passed/,
    ],
  };
  for (const [runner, [args, summary]] of Object.entries(RUNNERS)) {
    it(`has tests in its guide to testing that pass under ${runner}`, async function () {
      this.timeout(60_000);
      const blocks = blocksOf('docs/testing.md', 'js').map((code) => code.replace("'node:test'", `'${runner}'`));
      const files = Object.fromEntries(blocks.map((code, at) => [`sample-${at}.js`, code]));
      const all = Object.keys(files).map((name) => `import './${name}';`);
      expect(await nodeOutput(args, { cwd: inPackage({ ...files, 'guide.test.js': all.join('\n') }) })).to.match(
        summary,
      );
    });
  }

  it('has config samples that load', async () => {
    const pages = PAGES.filter((page) => !/exec-store|synapse/.test(page));
    for (const sample of pages.flatMap(configSamplesOf)) {
      const whole = /^matrix/m.test(sample) ? sample : `matrix.domain: example.org\n${sample}`;
      const file = configFile(withVariables(whole.replace(/^.*ca: .*\n/m, '')), {
        'my-store.js': "module.exports = () => ({ name: 'mine' });",
      });
      expect((await loadConfig(file)).warnings, sample).to.deep.equal([]);
    }
  });

  it('has a sample config that loads, also with every comment switched on', async () => {
    const sample = withVariables(readFileSync('examples/service/kit.yaml', 'utf8'));
    const stores = async (text) => (await loadConfig(configFile(text))).stores.map(({ name }) => name);
    expect(await stores(sample)).to.deep.equal(['rest']);
    expect(await stores(sample.replace(/^( *)# (?= *\w+:)/gm, '$1'))).to.deep.equal(['rest', 'ldap', 'sql']);
  });

  it('links only to files and headings that exist', () => {
    const anchorsOf = (file) =>
      [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = PAGES.flatMap((page) =>
      [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
        .filter(([, path, anchor]) => {
          const file = path ? join(dirname(page), path) : page;
          return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
        })
        .map(([link]) => `${page}: ${link}`),
    );
    expect(broken).to.deep.equal([]);
  });
});
