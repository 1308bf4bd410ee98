import { expect } from 'chai';
import { cruise } from 'dependency-cruiser';
import config from '../../.dependency-cruiser.js';
import { folder } from '../support/harness.js';

/** The rules that these imports break. Each is "from > to", and imports nothing but a type. */
async function brokenBy(...imports) {
  const files = {};
  for (const [from, to] of imports.map((each) => each.split(' > '))) {
    files[`${to}.ts`] ??= 'export type T = 1;';
    const root = '../'.repeat(from.split('/').length - 1);
    files[`${from}.ts`] = `import type { T as U } from '${root}${to}.js'; export type T = U[];`;
  }
  const options = { ...config.options, validate: true, ruleSet: config, baseDir: folder(files), metrics: true };
  const { output } = await cruise(['.'], options);
  return [...new Set(output.summary.violations.map(({ rule }) => rule.name))];
}

describe('the rules for the structure', () => {
  it('pass imports from below', async () => {
    const downwards = [
      'adapters/cli/a',
      'lib/kit',
      'lib/new/a',
      'lib/new/b',
      'lib/core/a',
      'lib/roster/a',
      'lib/http/a',
      'lib/runtime/a',
    ];
    expect(await brokenBy(...downwards.slice(1).map((to, at) => `${downwards[at]} > ${to}`))).to.deep.equal([]);
  });

  for (const [rule, ...imports] of [
    ['imports-from-above', 'lib/roster/a > lib/search/a'],
    ['imports-from-above', 'lib/matching/a > lib/links/a'],
    ['imports-from-above', 'lib/core/a > lib/new/a'],
    ['feature-imports-feature', 'lib/new/a > lib/auth/a'],
    ['feature-imports-feature', 'lib/auth/a > lib/kit'],
    ['lib-imports-adapter', 'lib/kit > adapters/rest/a'],
    ['circle-of-files', 'adapters/exec/a > adapters/exec/b', 'adapters/exec/b > adapters/exec/a'],
    ['circle-of-folders', 'lib/http/a > lib/telemetry/a', 'lib/telemetry/b > lib/http/b'],
  ]) {
    it(`refuse ${imports.join(' with ')}`, async () => expect(await brokenBy(...imports)).to.include(rule));
  }
});
