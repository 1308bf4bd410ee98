import { expect } from 'chai';
import fc from 'fast-check';
import * as t from 'io-ts';
import { assemble } from '../../../lib/kit.js';
import { memoryState } from '../../../lib/state/memory-state.js';
import { ShardedTable } from '../../../lib/state/sharded-table.js';
import { rounds, SEEDED } from '../../support/harness.js';

const tableOn = (state) => new ShardedTable(assemble({ domain: 'example.org', state }).core.state, 'counts', t.number);

describe('a sharded table', () => {
  it('loses no change that kits make at once, and shows them all to each', async () => {
    const step = fc.tuple(fc.nat(2), fc.constantFrom('a', 'b', '__proto__', 'k12', 'k13'), fc.boolean());
    await fc.assert(
      fc.asyncProperty(fc.array(step, { maxLength: 15 }), async (steps) => {
        const state = memoryState();
        const tables = [0, 1, 2].map(() => tableOn(state));
        const expected = new Map();
        await Promise.all(
          steps.map(([kit, key, isRead]) => {
            if (isRead) return tables[kit].sync();
            expected.set(key, (expected.get(key) ?? 0) + 1);
            return tables[kit].update(key, (count = 0) => count + 1);
          }),
        );
        await tables[0].update('b', () => undefined);
        expected.delete('b');
        for (const table of tables) {
          await table.sync();
          expect(table.copy).to.deep.equal(expected);
        }
      }),
      { ...SEEDED, numRuns: rounds(40) },
    );
  });

  it('shows every entry after its counts are lost, before the next write and after it', async () => {
    const state = memoryState();
    const running = tableOn(state);
    await running.sync();
    for (const key of ['a', 'b', 'c']) await running.update(key, () => 1);
    await state.delete('counts');
    const keysIn = async (table) => (await table.sync(), [...table.copy.keys()].sort().join(''));
    expect([await keysIn(tableOn(state)), await keysIn(running)]).to.deep.equal(['abc', 'abc']);
    await tableOn(state).update('d', () => 1);
    expect([await keysIn(tableOn(state)), await keysIn(running)]).to.deep.equal(['abcd', 'abcd']);
  });

  it('takes one read to see that nothing has changed, and one more for a change', async () => {
    const [state, reads] = [memoryState(), []];
    const [writer, reader] = [tableOn(state), tableOn({ ...state, get: (key) => (reads.push(key), state.get(key)) })];
    for (let at = 0; at < 20; at++) await writer.update(`k${at}`, () => at);
    await reader.sync();
    reads.length = 0;
    await reader.sync();
    await writer.update('kim', () => 1);
    await reader.sync();
    // The number is part of the stored format.
    expect(reads).to.deep.equal(['counts', 'counts', 'counts:38']);
  });
});
