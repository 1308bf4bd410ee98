import { expect } from 'chai';
import fc from 'fast-check';
import { bind, compile } from '../../../adapters/sql/statement.js';
import { tokenise } from '../../../adapters/sql/tokens.js';
import { rounds, SEEDED } from '../../support/harness.js';

describe('an SQL query', () => {
  const HIDING_PLACES = {
    postgresql: [
      "'?'",
      "'it''s ?'",
      "'\\'",
      "E'\\'?'",
      '"?"',
      '$$?$$',
      '$a$ $$ ? $a$',
      '-- ?\n',
      '/* /* ? */ ? */',
      'data ?? x',
    ],
    mysql: ["'\\'?'", '"\\"?"', '`?`', '# ?\n', '-- ?\n', "/* ' ? */"],
    sqlite: ["'\\'", '"?"', '[?]', '`?`', '--?\n', '/* ? */'],
  };

  for (const [dialect, places] of Object.entries(HIDING_PLACES)) {
    it(`has a parameter for each ? outside the quotes and comments of ${dialect}`, () => {
      fc.assert(
        fc.property(fc.array(fc.constantFrom('?', 'x', ...places), { maxLength: 12 }), (pieces) => {
          const { sql, parameters } = compile(`SELECT ${pieces.join(' , ')} , 1`, dialect);
          expect(parameters).to.have.length(pieces.filter((piece) => piece === '?').length);
          for (const piece of pieces) if (piece !== '?') expect(sql).to.include(piece.replace('??', '?'));
        }),
        SEEDED,
      );
    });

    it(`is split without loss, or refused, whatever it holds, for ${dialect}`, () => {
      const unit = fc.constantFrom(...'\'"`?$\\;()[]-#/* \né😀', ' LIKE ', ' ESCAPE ', ' CASE ', ' END ');
      fc.assert(
        fc.property(fc.string({ unit, maxLength: 30 }), (query) => {
          const tokens = tokenise(query, dialect);
          if (tokens) expect(tokens.map(({ source }) => source).join('')).to.equal(query);
          const statement = compile(query, dialect);
          if (typeof statement !== 'string') expect(bind(statement, ['%'])).to.have.length(statement.parameters.length);
        }),
        { ...SEEDED, numRuns: rounds(2000) },
      );
    });
  }

  const cases = {
    'a = ? AND b NOT LIKE ? OR c = ?': ['5%_', '%5\\%\\_%', '5%_'],
    "a ILIKE ? || '%' ORDER BY b = ?": ['5\\%\\_', '5%_'],
    "a ~~* CONCAT(LEFT(?, 3), '%')": ['5\\%\\_'],
    "a LIKE CASE WHEN b THEN ? ELSE '%' END AND c = ?": ['5\\%\\_', '5%_'],
    "a LIKE ? ESCAPE '5'": ['%555%5_%'],
    "a LIKE 'x%' AND b = LOWER(?)": ['5%_'],
    "a LIKE 'x%'::text AND b = LOWER(?) AND c LIKE d": ['5%_'],
    'b = LOWER(?) AND EXISTS (SELECT 1 FROM (VALUES (LOWER(?))) q(term) WHERE a LIKE term)': ['5%_', '5\\%\\_'],
  };
  for (const [where, values] of Object.entries(cases)) {
    it(`escapes just the patterns in ${where}`, () => {
      expect(bind(compile(`SELECT 1 WHERE ${where}`, 'postgresql'), ['5%_'], 'anywhere')).to.deep.equal(values);
    });
  }

  it("tells SQLite the escape character, at the pattern's end", () => {
    expect(compile("SELECT (a LIKE ? || '%') -- b\n;", 'sqlite').sql).to.equal("SELECT (a LIKE ? || '%' ESCAPE '\\' )");
  });
});
