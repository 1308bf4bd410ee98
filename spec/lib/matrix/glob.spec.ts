import { expect } from 'chai';
import { userIdMatcher } from '../../../lib/matrix/glob.js';

describe('globs of user IDs', () => {
  for (const [glob, userId, matches] of [
    ['@bridge_*', '@bridge_1:example.org', true],
    ['@bridge_*', '@abridge_1:example.org', false],
    ['@admin', '@admin:example.org', true],
    ['admin', '@Admin:example.org', true],
    ['@admin', '@admin2:example.org', false],
    ['*:partner.example', '@kim:partner.example', true],
    ['*:partner.example', '@kim:partnerxexample', false],
    ['@u?:example.org', '@u12:example.org', false],
    [`@${'*a'.repeat(40)}b`, `@${'a'.repeat(200)}:example.org`, false],
  ]) {
    it(`${glob.slice(0, 20)} ${matches ? 'matches' : 'misses'} ${userId.slice(0, 25)}`, () => {
      expect(userIdMatcher([glob])(userId)).to.equal(matches);
    });
  }
});
