import { join } from 'node:path';
import { Keyv } from 'keyv';
import { fileState, keyvState } from '../../../adapters/state/index.js';
import { stateStoreLaws } from '../../../adapters/testing/index.js';
import { memoryState } from '../../../lib/state/memory-state.js';
import { folder } from '../../support/harness.js';

const down = () => Promise.reject(new Error('down'));

for (const [where, subject] of Object.entries({
  memory: { create: memoryState },
  files: {
    create: () => fileState({ path: join(folder(), 'state') }),
    createBroken: () => fileState({ path: join(folder({ file: '' }), 'file', 'state') }),
  },
  Keyv: {
    create: () => keyvState(new Keyv()),
    createBroken: () => keyvState(new Keyv({ store: { get: down, set: down, delete: down, clear: down } })),
    methods: [],
  },
})) {
  describe(`state in ${where}`, () => {
    for (const { name, run } of stateStoreLaws(subject)) it(name, run);
  });
}
