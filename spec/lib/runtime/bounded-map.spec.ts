import { expect } from 'chai';
import { boundedMap } from '../../../lib/runtime/bounded-map.js';
import { Memo } from '../../../lib/runtime/memo.js';

describe('what the kit remembers', () => {
  const keys = Array.from({ length: 1000 }, (_, at) => `key ${at}`);

  for (const [what, make] of Object.entries({ 'a bounded map': () => boundedMap(10), 'a memo': () => new Memo(5) })) {
    it(`stays within its size in ${what}, and is the latest`, () => {
      const map = make();
      for (const key of keys) map.set(key, 1);
      expect(keys.slice(0, -10).filter((key) => map.get(key))).to.deep.equal([]);
      expect(keys.slice(-5).map((key) => map.get(key))).to.deep.equal([1, 1, 1, 1, 1]);
    });
  }
});
