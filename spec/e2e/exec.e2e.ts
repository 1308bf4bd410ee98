import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../adapters/config/index.js';
import { cast, storeLaws } from '../../adapters/testing/index.js';
import { everyExecutable } from '../adapters/exec/every-executable.js';
import { collect } from '../adapters/exec/scripts.js';
import { folder } from '../support/harness.js';
import { context, email, ids, local } from '../support/stores.js';
import { kitWith, SEARCH_TIMEOUT } from './patient.js';

describe('the Exec store with a Python script', () =>
  everyExecutable(`#!/usr/bin/env python3
import os, sys
open(sys.argv[1], "wb").write(sys.stdin.buffer.read())
sys.stdout.buffer.write(os.environb[b"REPLY"])
`));

describe('the Exec examples', () => {
  before(() => (process.env.KIT_SECRET = 'for the examples'));
  after(() => delete process.env.KIT_SECRET);

  const laws = storeLaws({
    people: cast.slice(0, 2).map((person) => ({ ...person, threepids: person.threepids.slice(0, 1) })),
    create: async () => (await loadConfig('examples/exec/store.yaml')).stores[0],
    async createBroken() {
      const files = { 'store.yaml': readFileSync('examples/exec/store.yaml'), 'store.py': '#!/bin/sh\nexit 70\n' };
      return (await loadConfig(join(folder(files), 'store.yaml'))).stores[0];
    },
  });
  for (const { name, run } of laws) it(`keep the law: ${name}`, run);

  it('log in through the shell script', async () => {
    const { auth } = kitWith(await loadConfig('examples/exec/login.yaml'));
    expect(await auth.authenticate({ user: 'Kim', password: 'kim-password' })).to.deep.equal({
      userId: '@kim:example.org',
    });
    for (const [user, password] of [
      ['kim', 'kim-password '],
      ['lee', 'kim-password'],
    ]) {
      expect(await auth.authenticate({ user, password })).to.equal(undefined);
    }
  });

  it('serve every feature from the Python store', async () => {
    const options = await loadConfig('examples/exec/store.yaml');
    const kit = kitWith({ ...options, directory: { ...options.directory, timeout: SEARCH_TIMEOUT } });
    const threepid = email('kim.park@corp.example');
    expect(await kit.auth.authenticate({ threepid, password: 'kim.park-password' })).to.include({
      userId: '@kim.park:example.org',
      displayName: 'Kim Park',
    });
    expect(await kit.auth.authenticate({ user: 'kim.park', password: 'wrong' })).to.equal(undefined);
    expect(ids(await kit.directory.search({ term: 'léon' }))).to.deep.equal(local('leon.marchand'));
    expect(await kit.profile.get('kim.park')).to.deep.include({
      displayName: 'Kim Park',
      threepids: [threepid],
      roles: ['radiology'],
    });
    expect(await collect(options.stores[0].users.list(context()))).to.have.length(2);
    expect(kit.log.text('warn')).to.equal('');
  });
});
