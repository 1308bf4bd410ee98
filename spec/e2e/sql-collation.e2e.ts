import { expect } from 'chai';
import { loadConfig } from '../../adapters/config/index.js';
import { sqlStore } from '../../adapters/sql/index.js';
import { blocksOf } from '../support/docs.js';
import { configFile, kitWith, rejection, setEnv, using } from '../support/harness.js';
import { checkSql } from '../support/sql-check.js';
import { collect, context, email, local } from '../support/stores.js';
import { DATABASES, PASSWORD } from './databases.js';
import { Stage } from './services.js';

const COLLATIONS = ['utf8mb4_general_ci', 'utf8mb4_unicode_ci', 'utf8mb4_bin', 'utf8_unicode_ci', 'latin1_swedish_ci'];
const madeUnder = (collation) => `SET NAMES ${collation.split('_')[0]} COLLATE ${collation}`;

for (const type of ['mysql', 'mariadb']) {
  describe(`the SQL store and the collations of a real ${type}`, () => {
    const own = type === 'mysql' ? 'utf8mb4_0900_ai_ci' : 'utf8mb4_unicode_520_ci';
    let stage, db;
    after(() => stage.close());
    before(async () => {
      stage = new Stage();
      db = await DATABASES[type](stage);
      await db.run([
        `CREATE TABLE people (login VARCHAR(99), name VARCHAR(99) COLLATE ${own}, old VARCHAR(99) CHARACTER SET latin1,
          narrow VARCHAR(99) CHARACTER SET utf8, other VARCHAR(99) COLLATE utf8mb4_unicode_ci)`,
        "INSERT INTO people VALUES ('kim', 'Kim Park', 'kim@x', 'Kim', ''), ('oleg', 'Олег 😀', 'oleg@x', 'Олег', '')",
        madeUnder(own),
        "CREATE VIEW mail AS SELECT login, 'email' AS medium, old AS address FROM people",
        madeUnder('utf8mb4_unicode_ci'),
        "CREATE VIEW mixed AS SELECT login, CONCAT(name, other, ' Senior') AS name FROM people",
        "CREATE VIEW phones AS SELECT login, 'MSISDN' AS medium FROM people",
      ]);
    });

    const store = (options) => using(sqlStore({ type, connection: db.connection(db.port), ...options }));
    const searching = (value) => store({ maxConnections: 1, directory: { query: { name: { value } } } });
    const idsFor = async ({ directory }, term) =>
      (await directory.search({ by: 'name', term, limit: 10 }, context())).users.map(({ id }) => id);

    for (const [at, base] of [own, 'utf8mb4_unicode_ci', 'utf8_general_ci', 'latin1_swedish_ci'].entries()) {
      it(`serves the manual's queries from views made under any collation, in a database with ${base}`, async () => {
        const name = `hr${at}`;
        await db.run([
          `CREATE DATABASE ${name} COLLATE ${base}`,
          `CREATE TABLE ${name}.rows_ (login VARCHAR(99), given VARCHAR(99), mail VARCHAR(99))`,
          `INSERT INTO ${name}.rows_ VALUES ('zoe', 'Zoë', 'zoë')`,
        ]);
        setEnv({ HR_PASSWORD: PASSWORD });
        const yaml = blocksOf('docs/sql-store.md', 'yaml')[0]
          .replace('type: postgresql', `type: ${type}`)
          .replace(/connection: .*/, `connection: //127.0.0.1:${db.port}/${name}?user=reader`);
        for (const collation of [own, ...COLLATIONS]) {
          const views = [
            `staff AS SELECT CAST(login AS CHAR) AS login, CONCAT(given, ' Park') AS name, '' AS hash,
              IF(login = '', 'none', 'nurse') AS department FROM rows_`,
            "addresses AS SELECT CAST(login AS CHAR) AS login, 'email' AS medium, CONCAT(mail, '@x') AS address FROM rows_",
          ];
          await db.run([madeUnder(collation), ...views.map((view) => `CREATE OR REPLACE VIEW ${view}`)], [], name);
          const [sql] = (await loadConfig(configFile(`matrix.domain: example.org\n${yaml}`))).stores;
          const kit = kitWith({ stores: [sql] });
          const found = await kit.identity.lookup(['zoë@x', 'олег@x', '😀@x'].map(email));
          expect([collation, found.map(({ userId }) => userId)]).to.deep.equal([collation, local('zoe')]);
          expect([await idsFor(sql, 'zoë p'), await idsFor(sql, 'Олег😀')], collation).to.deep.equal([['zoe'], []]);
          expect(await collect(sql.users.list(context())), collation).to.have.length(1);
          expect(await sql.check(context()), collation).to.deep.equal([]);
          await kit.close();
        }
      });
    }

    const searches = {
      "a view's literal with a pattern": ["FROM mail WHERE medium LIKE CONCAT('%', ?, '%')", 'MAI'],
      "a view's literal with many others": ["FROM mail WHERE medium IN ('a', 'b', 'c', ?)", 'email'],
      "a query's CAST with a column": ['FROM people WHERE name <> CAST(? AS CHAR)', 'x'],
      "a view's CONCAT of two collations with a pattern": ['FROM mixed WHERE name LIKE ?', 'senior'],
      'the literals of two views that differ': [
        'FROM mail JOIN phones USING (login) WHERE mail.medium = ? OR phones.medium = ?',
        'msisdn',
      ],
    };
    for (const [what, [rest, term]] of Object.entries(searches)) {
      it(`compares ${what}, whatever was asked before`, async () => {
        const sql = await searching(`SELECT login, login ${rest}`);
        for (const before of ['Олег', '😀', 'x']) {
          await idsFor(sql, before);
          expect(await idsFor(sql, term)).to.have.members(['kim', 'oleg']);
        }
      });
    }

    it("lists with a query that compares or joins up a view's literal", async () => {
      for (const query of [
        "SELECT login AS uid FROM mail WHERE medium = 'email'",
        "SELECT login AS uid, medium FROM phones UNION SELECT 'nobody', 'email' FROM people WHERE 0",
      ]) {
        const listed = await collect((await store({ list: { query } })).users.list(context()));
        expect(listed.map(({ id }) => id)).to.have.members(['kim', 'oleg']);
      }
    });

    it("finds a letter in one column though another's character set lacks it", async () => {
      for (const where of ['old LIKE ? OR narrow LIKE ? OR name LIKE ?', "old LIKE ? OR login = 'oleg'"]) {
        const sql = await searching(`SELECT login, name FROM people WHERE ${where}`);
        for (const term of ['олег', '😀']) expect(await idsFor(sql, term), where).to.deep.equal(['oleg']);
      }
    });

    it('takes no letter that a column lacks for a similar one that it has', async () => {
      const sql = await searching('SELECT login, name FROM people WHERE old = ?');
      expect([await idsFor(sql, 'KIM@x'), await idsFor(sql, 'kīm@x')]).to.deep.equal([['kim'], []]);
    });

    it('reports two columns that cannot be compared, whatever the term, and check fails', async () => {
      const value = 'SELECT login, name FROM people WHERE name = other OR login LIKE ?';
      const sql = await searching(value);
      for (const term of ['kim', 'Олег'])
        expect((await rejection(idsFor(sql, term))).message).to.match(/Illegal mix of collations.*USING utf8mb4/);
      const { status, faults } = await checkSql({
        ...{ type, connection: db.connection(db.port), 'directory.query.name.value': value },
        'list.query': 'SELECT login AS uid FROM people WHERE name = other',
      });
      expect(status).to.equal(1);
      expect(faults).to.match(/^sql: sql.list.query failed: Illegal mix.*\n.*name.value failed: Illegal mix/);
    });
  });
}
