import { expect } from 'chai';
import { loadConfig } from '../../adapters/config/index.js';
import { createKit } from '../../lib/index.js';
import { RELEASES } from './fixtures.js';
import { userIdsOf } from './user-ids.js';

// A person whose ID changes loses their account.
for (const { version, jsonLines } of RELEASES) {
  describe(`the Matrix IDs that release ${version} gave`, () => {
    for (const { domain, username, userIds } of jsonLines('user-ids.ndjson'))
      it(`still has ${userIds.search} for ${username}`, async () => {
        expect(await userIdsOf({ createKit, loadConfig }, { domain, username })).to.include(userIds);
      });
  });
}
