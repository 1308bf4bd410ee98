import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { loadConfig } from '../../adapters/config/index.js';
import * as replies from '../../adapters/exec/replies.js';
import { fill, fillJson, templateParser, TOKEN_NAMES } from '../../adapters/exec/template.js';
import { testKit } from '../../adapters/testing/index.js';
import { ConfigError } from '../../lib/index.js';
import { parseUserId, userFromInput, userFromStore } from '../../lib/matrix/user-id.js';
import { isTooHeavy } from '../../lib/runtime/json-weight.js';
import { folder, kitWith, rounds, SEEDED, using } from '../support/harness.js';

const madeOf = (units, maxLength = 20) =>
  fc.string({
    unit: fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...units) }, fc.string({ unit: 'binary', maxLength: 1 })),
    maxLength,
  });

describe('with random input', () => {
  it('an ID is refused, or is well-formed and names the same user when read again', () => {
    fc.assert(
      fc.property(madeOf([...'@:=4bK./_ \0\ud800K', ':example.org', '=40', '=3d']), (text) => {
        for (const user of [
          userFromInput(text, { domain: 'example.org' }),
          userFromStore(text, { domain: 'example.org' }),
        ])
          if (user) expect(parseUserId(user.userId)).to.deep.equal(user);
        const typed = userFromInput(text, { domain: 'example.org' });
        if (typed) expect(userFromStore(typed.username, { domain: 'example.org' })).to.deep.equal(typed);
      }),
      { ...SEEDED, numRuns: rounds(3000) },
    );
  });

  it('a damaged config loads, or is refused with a ConfigError', async () => {
    const sample = readFileSync('examples/service/kit.yaml', 'utf8')
      .replace(/^( *)# (?= *\w+:)/gm, '$1')
      .replace(/ *#.*|\$\{|(?<=[A-Z])\}/g, '');
    const scraps = [
      ...':-[]{}&*!|>\'"%@`,.?#\t\n\0',
      '  ',
      '~',
      '<<: ',
      '${',
      '&a ',
      '*a ',
      '!!set ',
      '__proto__',
      'constructor.',
      '---\n',
      '1e999',
      '[[]]',
      '{a: {}}',
    ];
    const edit = fc.tuple(fc.nat(sample.length), fc.nat(12), fc.constantFrom('', ...scraps));
    const path = join(folder(), 'kit.yaml');
    const outcomes = new Set();
    await fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
        writeFileSync(
          path,
          edits.reduce((text, [at, length, scrap]) => text.slice(0, at) + scrap + text.slice(at + length), sample),
        );
        outcomes.add(
          await loadConfig(path).then(
            (options) => kitWith(options) && 'loaded',
            (error) => expect(error).to.be.instanceOf(ConfigError) && 'refused',
          ),
        );
      }),
      { ...SEEDED, numRuns: rounds(500) },
    );
    expect([...outcomes]).to.have.members(['loaded', 'refused']);
  });

  it('a template loses nothing, and no value becomes a token or leaves its JSON string', () => {
    const parse = templateParser(Object.fromEntries(TOKEN_NAMES.map((name) => [name, `{${name}}`])));
    const text = madeOf([...'{}"\\\n', '{password}', '{query}', '$&']);
    fc.assert(
      fc.property(text, text, (written, value) => {
        expect(fill(parse(written), {})).to.equal(written);
        expect(fill(parse(written), { query: value, password: '' })).to.equal(
          written.replace(/\{(query|password)\}/g, (_, name) => (name === 'query' ? value : '')),
        );
        expect(JSON.parse(fillJson(parse('["\\"{query}", {query}]'), { query: value }))).to.deep.equal([
          `"${value}`,
          value,
        ]);
      }),
      SEEDED,
    );
  });

  it("a program's plain output is read or refused, and never thrown at", () => {
    const lines = fc.array(madeOf([...'\t @:', 'email', 'uid', 'mxid', 'localpart', 'true', 'kim']), {
      minLength: 1,
      maxLength: 5,
    });
    fc.assert(
      fc.property(lines, (given) => {
        for (const format of Object.values(replies)) expect(format.plain(given)._tag).to.be.oneOf(['Left', 'Right']);
      }),
      { ...SEEDED, numRuns: rounds(1000) },
    );
  });

  it('any term is answered, with nobody twice and no source failing', async () => {
    const kit = await using(testKit({ defaultCountry: 'GB' }));

    await fc.assert(
      fc.asyncProperty(
        madeOf([...'@:+()-. 0179\u0301\u200c\u200d\ud800\0İßﷺ山ㅁﾞ', 'leon', 'kim.park', 'example.org', 'дми'], 60),
        async (term) => {
          const { results } = await kit.directory.search({ term: Array.from(term).slice(0, 256).join('') });
          expect(new Set(results.map(({ userId }) => userId)).size).to.equal(results.length);
        },
      ),
      { ...SEEDED, numRuns: rounds(1500) },
    );
    expect(kit.log.text('warn')).to.equal('');
  });

  it('brackets inside JSON text weigh nothing', () => {
    fc.assert(
      fc.property(madeOf([...'[{,"\\']), (text) => {
        expect(isTooHeavy(JSON.stringify([text, '['.repeat(70_000)]))).to.equal(false);
        expect(isTooHeavy(JSON.stringify([text, Array(30_000).fill([])]))).to.equal(true);
      }),
      { ...SEEDED, numRuns: 50 },
    );
  });
});
