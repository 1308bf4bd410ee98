// node --test examples/custom-store/staff-store.test.js
import { it } from 'node:test';
import { storeLaws } from 'matrix-identity-kit/testing';
import staffStore from './staff-store.js';

const laws = storeLaws({
  create: () => staffStore({ file: 'staff.json' }),
  createBroken: () => staffStore({ file: 'missing.json' }),
  capabilities: ['users', 'profile'],
  people: [
    {
      username: 'kim.park',
      displayName: 'Kim Park',
      threepids: [{ medium: 'email', address: 'kim.park@corp.example' }],
    },
    { username: 'skjaer', displayName: 'Søren Kjær', threepids: [{ medium: 'email', address: 'skjaer@corp.example' }] },
  ],
});
for (const { name, run } of laws) it(name, run);
