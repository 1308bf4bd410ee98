import { expect } from 'chai';
import { planSearch } from '../../../lib/directory/plan.js';

const SOURCES = {
  live: { isIndexed: false, isListed: false, canSearch: true },
  loginOnly: { isIndexed: false, isListed: false, canSearch: false },
  listed: { isIndexed: true, isListed: true, canSearch: true },
  listedOnly: { isIndexed: true, isListed: true, canSearch: false },
  unlisted: { isIndexed: true, isListed: false, canSearch: true },
  unlistedOnly: { isIndexed: true, isListed: false, canSearch: false },
};

// prettier-ignore
const PLANS = [
  // The sources               The index  Has waited  Asked live       Index asked  Missing        Waits for
  ['',                         'empty',   false,      '',              false,       '',            undefined],
  ['live loginOnly',           'empty',   false,      'live',          false,       '',            undefined],
  ['listed listedOnly',        'up',      false,      '',              true,        '',            undefined],
  ['live listed',              'up',      false,      'live',          true,        '',            undefined],
  ['listed unlisted',          'up',      false,      'unlisted',      true,        '',            undefined],
  ['unlisted',                 'empty',   false,      'unlisted',      false,       '',            undefined],
  ['live unlistedOnly',        'empty',   false,      'live',          false,       'unlistedOnly', 'first listings'],
  ['live unlistedOnly',        'empty',   true,       'live',          false,       'unlistedOnly', undefined],
  ['listed unlistedOnly',      'up',      false,      '',              false,       'unlistedOnly', 'first listings'],
  ['listed unlistedOnly',      'up',      true,       '',              true,        'unlistedOnly', undefined],
  ['live listed unlisted',     'unknown', false,      'live',          false,       '',            'index status'],
  ['listedOnly unlistedOnly',  'unknown', false,      '',              false,       '',            'index status'],
  ['listed unlisted',          'down',    false,      'listed unlisted', false,     '',            undefined],
  ['live listedOnly',          'down',    false,      'live',          false,       'listedOnly',  undefined],
  ['loginOnly unlistedOnly',   'down',    false,      '',              false,       'unlistedOnly', undefined],
];

describe('the plan of a search', () => {
  const names = (text) => text.split(' ').filter(Boolean);
  for (const [sources, index, hasWaited, live, asksIndex, missing, waitsFor] of PLANS) {
    it(`for [${sources}], with the index ${index}${hasWaited ? ', after waiting' : ''}`, () => {
      const situation = { sources: names(sources).map((name) => ({ name, ...SOURCES[name] })), index, hasWaited };
      expect(planSearch(situation)).to.deep.equal({ live: names(live), asksIndex, missing: names(missing), waitsFor });
    });
  }
});
