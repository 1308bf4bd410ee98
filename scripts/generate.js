// npm run generate: rewrites what is made from the code. With --check, it only fails if that is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { proxyRules } from '../adapters/cli/init/proxy-rules.js';
import { jsonSchema, keyTable } from './config-reference.js';

const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');

/** The first sample for each proxy, up to Synapse's own rules if it has those. */
const withRules = (page, rules) =>
  Object.entries(rules).reduce((text, [proxy, rule]) => {
    const sample = new RegExp(`^( *)\`\`\`${proxy}\\n[^]*?(?=\\n\\n# Synapse's|\\n *\`\`\`)`, 'm');
    if (!sample.test(text)) throw new Error(`A page lacks its sample for ${proxy}.`);
    return text.replace(sample, (_, indent) => `\`\`\`${proxy}\n${rule}`.replace(/^(?=.)/gm, indent));
  }, page);

const files = {
  'kit.schema.json': `${JSON.stringify(jsonSchema(), null, 1)}\n`,
  'docs/reference.md': read('docs/reference.md').replace(/^\| Section \|[^]*/m, () => `${keyTable()}\n`),
};
for (const [name, rules] of Object.entries(proxyRules({ kit: '127.0.0.1:8090', synapse: '127.0.0.1:8008' })))
  files[`docs/${name}.md`] = withRules(read(`docs/${name}.md`), rules);

for (const [path, content] of Object.entries(files)) {
  if (content === read(path)) continue;
  if (!process.argv.includes('--check')) writeFileSync(path, content);
  else {
    console.error(`${path} is out of date. Run "npm run generate".`);
    process.exitCode = 1;
  }
}
