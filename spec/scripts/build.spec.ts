import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folder } from '../support/harness.js';

describe('the build', () => {
  it('tells whoever runs npm pack in a fresh clone to run npm ci first', () => {
    const clone = folder();
    for (const path of ['package.json', 'scripts']) cpSync(path, join(clone, path), { recursive: true });
    const env = { ...process.env, NODE_PATH: '' };
    const { status, stderr } = spawnSync('npm', ['pack'], { cwd: clone, env, encoding: 'utf8' });
    expect(stderr).to.include('Run "npm ci --include=dev"').and.not.include('MODULE_NOT_FOUND');
    expect([status, readdirSync(clone).sort()]).to.deep.equal([1, ['package.json', 'scripts']]);
  });
});
