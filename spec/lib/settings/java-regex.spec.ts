import { expect } from 'chai';
import { wholeMatch } from '../../../lib/settings/java-regex.js';

describe("a rewrite rule's pattern", () => {
  for (const [pattern, good, bad] of [
    ['(?i)e\\d+', 'E12', 'E12x'],
    ['\\p{Alnum}+\\@corp\\.example', 'kim1@corp.example', 'kim1@corpxexample'],
    ['[\\p{Lower}\\-]+', 'a-b', 'A'],
    ['[\\w-.]+', 'a-b.c', 'a b'],
    ['\\Q+49\\E\\d+', '+4930', '4930'],
    ['\\p{L}+|7', 'léon', 'léon7'],
  ]) {
    it(`${pattern} matches as in Java`, () => {
      expect([good, bad].map((name) => wholeMatch(pattern).test(name))).to.deep.equal([true, false]);
    });
  }

  it('is refused when it would mean something else here', () => {
    expect(['a++', '\\Aa\\z', '[a-z&&[^b]]', 'a)|(b'].map(wholeMatch)).to.deep.equal(Array(4).fill(undefined));
  });
});
