import { hashSync as argon2 } from '@node-rs/argon2';
import { hashSync as bcrypt } from '@node-rs/bcrypt';
import { expect } from 'chai';
import { loadConfig } from '../../adapters/config/index.js';
import { sqlStore } from '../../adapters/sql/index.js';
import { cast, generatePeople, storeLaws } from '../../adapters/testing/index.js';
import { canonicalThreepid } from '../../lib/matrix/threepid.js';
import { userFromInput } from '../../lib/matrix/user-id.js';
import { blocksOf } from '../support/docs.js';
import { later, rejection, until } from '../support/harness.js';
import { relay } from '../support/relay.js';
import { collect, context, email, ids, local } from '../support/stores.js';
import { DATABASES, PASSWORD } from './databases.js';
import { kitWith } from './patient.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

const KIM = ['kim.park', 'kim.park-password'];

for (const [title, open] of Object.entries(DATABASES)) {
  describe(`the SQL store on a real ${title}`, () => {
    const [type] = title.split(' ');
    const isMysql = type === 'mariadb' || type === 'mysql';
    let stage, db, manual;
    const isServer = type !== 'sqlite';
    const around = isMysql ? "CONCAT('%', ?, '%')" : "'%' || ? || '%'";

    async function insert(table, rows) {
      const marks = rows.map((row) => `(${row.map(() => '?')})`);
      await db.run(`INSERT INTO ${table} VALUES ${marks}`, rows.flat());
    }

    before(async () => {
      stage = new Stage();
      db = await open(stage);
      await db.run(
        'CREATE TABLE staff (login VARCHAR(99), name VARCHAR(99), hash VARCHAR(200), department VARCHAR(99))',
      );
      await db.run('CREATE TABLE addresses (login VARCHAR(99), medium VARCHAR(99), address VARCHAR(99))');
      await db.run('CREATE TABLE many (id INTEGER, name VARCHAR(99))');
      const hash = bcrypt('pw', 4);
      await insert('staff', [
        ...cast.map((each) => [each.username, each.displayName, bcrypt(each.password, 4), each.roles[0]]),
        ...['2a', '2b', '2y'].map((version) => [`v${version}`, null, hash.replace(/^\$../, `$$${version}`), null]),
        ['argon', null, argon2('pw'), null],
        ['plain', null, 'pw', null],
        ['nohash', null, null, null],
        ['twin', null, hash, null],
        ['twin', null, bcrypt('pw', 4), null],
        ['@admin:example.org', null, hash, null],
        ['under_score', 'Fifty% a_b!\\c?', hash, null],
        ['decoy', 'Fifty1 axb!c', hash, null],
      ]);
      await insert('addresses', [
        ...cast.flatMap(({ username, threepids }) =>
          threepids.map((each) => [username, each.medium, canonicalThreepid(each).address]),
        ),
        ['@admin:example.org', 'email', 'fake.admin@corp.example'],
      ]);
      await insert(
        'many',
        generatePeople(12_000).map(({ displayName }, at) => [at, displayName]),
      );

      process.env.HR_PASSWORD = PASSWORD;
      manual = blocksOf('docs/sql-store.md', 'yaml')[0];
    });
    after(async () => {
      delete process.env.HR_PASSWORD;
      await stage.close();
    });

    /** The manual's config, pointed at this database. */
    async function fromManual(port) {
      const yaml = manual
        .replace('type: postgresql', `type: ${type}`)
        .replace(/connection: .*/, `connection: '${db.connection(port ?? db.port, '')}'`);
      return (await loadConfig(stage.config(`matrix.domain: example.org\n${yaml}`))).stores[0];
    }
    const store = (options) => sqlStore({ type, connection: db.connection(db.port), ...options });
    function kitOn(own) {
      const kit = kitWith({ stores: [own] });
      return Object.assign(kit, {
        logIn: async (user, password = 'pw') => (await kit.auth.authenticate({ user, password }))?.userId,
        find: async (term) => ids(await kit.directory.search({ term })),
        check: async () => (await own.check(context())).map(({ problem }) => problem).join('\n'),
      });
    }
    const searching = (where) =>
      store({
        directory: { query: { name: { type: 'localpart', value: `SELECT login, name FROM staff WHERE ${where}` } } },
      });
    async function rowsOf(own, term) {
      later(own.close);
      return (await own.directory.search({ by: 'name', term, limit: 10 }, context())).users.map(({ id }) => id);
    }

    for (const { name, run } of storeLaws({
      create: () => fromManual(),
      createBroken: async () => fromManual(await freePort()),
    }))
      it(name, run);

    it("indexes a listing, with each person's rows joined up", async () => {
      const kit = kitOn(await fromManual());
      await kit.index.refresh();
      for (const term of ['park radiology', '+44 20 7946 0018', 'kim.park@corp.example'])
        expect(await kit.find(term)).to.deep.equal(local('kim.park'));
      expect([await kit.find('admin'), await kit.identity.lookup([email('fake.admin@corp.example')])]).to.deep.equal([
        [],
        [],
      ]);
      expect(await kit.check()).to.equal('');
    });

    it('checks bcrypt in its three spellings and argon2, and nothing else', async () => {
      const kit = kitOn(await fromManual());
      for (const user of ['v2a', 'v2b', 'v2y', 'argon'])
        expect([await kit.logIn(user), await kit.logIn(user, 'wrong')]).to.deep.equal([...local(user), undefined]);
      for (const user of ['plain', 'nohash', 'twin']) expect(await kit.logIn(user)).to.equal(undefined);
      expect(kit.log.text('warn')).to.match(/@plain.*neither bcrypt nor argon2\n.*@twin.*several accounts/);
    });

    it('opens no second account for a name that the database takes for the same', async () => {
      const kit = kitOn(await fromManual());
      for (const typed of ['árgon', 'argon '])
        expect(await kit.logIn(typed)).to.be.oneOf([undefined, '@argon:example.org']);
    });

    it('knows somebody who can log in but is not listed, and nobody who is gone or only looks alike', async () => {
      const own = store({
        list: { query: 'SELECT login AS uid FROM staff WHERE 1 = 0' },
        auth: { query: 'SELECT login AS uid, hash AS password_hash FROM staff WHERE login = ?' },
      });
      const knows = (name) => own.auth.knows(userFromInput(name, context().realm), context());
      expect(await kitOn(own).logIn('argon')).to.equal('@argon:example.org');
      expect(await collect(own.users.list(context()))).to.deep.equal([]);
      expect([await knows('argon'), await knows('gone'), await knows('árgon')]).to.deep.equal([true, false, false]);
    });

    const patterns = {
      'a bare ?': 'name LIKE ?',
      'wildcards of its own': `LOWER(name) LIKE LOWER(${around}) ORDER BY login`,
      'its own ESCAPE': `(name LIKE ${around} ESCAPE '!')`,
      'a term under a name': `EXISTS (SELECT 1 FROM (SELECT ? AS term) q WHERE name LIKE ${around.replace('?', 'q.term')})`,
    };
    for (const [what, where] of Object.entries(patterns)) {
      it(`takes no character of a term for a wildcard, in a pattern with ${what}`, async () => {
        const own = searching(where);
        for (const term of ['fty%', 'a_b', '!\\c?', '%', '_', '\\'])
          expect(await rowsOf(own, term), term).to.deep.equal(['under_score']);
        for (const term of ['f%c', "' OR ''='", 'a\0', '😀']) expect(await rowsOf(own, term), term).to.deep.equal([]);
      });
    }

    it('escapes nothing for a plain comparison, and leaves a ? in a literal or a comment alone', async () => {
      expect(
        await rowsOf(searching("login = ? /* ? */ AND name LIKE '%?' OR name LIKE ? -- isn't it?\n;"), 'under_score'),
      ).to.deep.equal(['under_score']);
    });

    it("serves ma1sd's queries, with its types and parameters", async () => {
      const mxid = isMysql ? "CONCAT('@', login, ':example.org')" : "'@' || login || ':example.org'";
      const own = store({
        identity: {
          query: `SELECT ${mxid} AS UID FROM addresses WHERE medium = ? AND address = ?`,
          medium: { 'corp.name': `SELECT ${mxid} AS uid FROM staff WHERE name = ?` },
        },
        lookup: { query: `SELECT address, medium, ${mxid} AS mxid FROM addresses WHERE login = 'skjaer'` },
        profile: {
          displayName: { query: `SELECT name FROM staff WHERE ${mxid} = ?` },
          role: { type: 'localpart', query: 'SELECT department FROM staff WHERE login = ?' },
        },
      });
      const kit = kitOn(own);
      const found = await kit.identity.lookup([
        email('Kim.Park@corp.example'),
        { medium: 'corp.name', address: '山田太郎' },
      ]);
      expect(found.map(({ userId }) => userId)).to.deep.equal(local('kim.park', 'u1029'));
      expect(await kit.profile.get('@skjaer:example.org')).to.deep.include({
        displayName: 'Søren Kjær',
        roles: ['surgery'],
      });
      const listed = await collect(own.identity.list(context()));
      expect(listed).to.deep.equal([{ id: '@skjaer:example.org', threepid: email('skjaer@corp.example') }]);
    });

    it('lists many pages with numbers for IDs, and cuts a search that matches them all', async () => {
      const own = store({
        list: { query: 'SELECT id AS uid, name AS display_name FROM many' },
        directory: { query: { name: { value: "SELECT id, name FROM many WHERE ? <> ''" } } },
      });
      const { users, limited } = await own.directory.search({ by: 'name', term: 'x', limit: 10 }, context());
      expect([users.length, limited]).to.deep.equal([200, true]);
      expect((await kitOn(own).index.refresh())[0].listed).to.equal(12_000);
    });

    it('takes the padding off a CHAR column, and reads columns that share a name', async () => {
      await db.run('CREATE TABLE padded (login CHAR(12), a VARCHAR(9), b VARCHAR(9))');
      await insert('padded', [['kim', 'a@x', 'b@x']]);
      const kit = kitOn(store({ list: { query: 'SELECT login AS uid, a AS email, b AS email FROM padded' } }));
      expect((await kit.identity.lookup([email('a@x'), email('b@x')])).map(({ userId }) => userId)).to.deep.equal(
        local('kim', 'kim'),
      );
    });

    it("fails a listing that gives a person's rows apart", async () => {
      const kit = kitOn(
        store({ list: { query: 'SELECT login AS uid, medium, address FROM addresses ORDER BY medium' } }),
      );
      expect((await rejection(kit.index.refresh())).message).to.include('Add ORDER BY uid');
    });

    it('keeps nobody from writing while a listing is read', async () => {
      const own = store({ list: { query: 'SELECT id AS uid FROM many' } });
      later(own.close);
      await own.users.list(context()).next();
      await db.run("UPDATE many SET name = 'Written' WHERE id = 0");
      expect(await db.run("SELECT id FROM many WHERE name = 'Written'")).to.have.length(1);
    });

    it('never writes, whatever the query and the rights of its user', async () => {
      if (type === 'postgresql')
        await db.run("CREATE FUNCTION wipe(text) RETURNS text AS 'DELETE FROM staff RETURNING login' LANGUAGE sql");
      const returning = type === 'mysql' ? '' : ' RETURNING login';
      const query = type === 'postgresql' ? 'SELECT wipe(?)' : `DELETE FROM staff WHERE login <> ?${returning}`;
      const kit = kitOn(store({ profile: { displayName: { query } } }));
      expect((await rejection(kit.profile.get('@kim:example.org'))).message).to.match(
        /sql.profile.displayName.query failed: .*read.?only/i,
      );
      expect(await db.run('SELECT login FROM staff')).to.have.length.above(cast.length);
    });

    /** The limit is for each page: all of them together are far over the roomy one. */
    async function expectBytesBounded(options) {
      const list = { query: 'SELECT id AS uid, name AS display_name FROM many' };
      const directory = {
        query: { name: { type: 'localpart', value: 'SELECT id, name FROM many WHERE name LIKE ?' } },
      };
      const [roomy, tight] = [160_000, 2000].map((maxResponseBytes) =>
        store({ ...options, list, directory, maxResponseBytes }),
      );
      later(roomy.close);
      expect(await collect(roomy.users.list(context()))).to.have.length(12_000);
      expect((await rejection(collect(tight.users.list(context())))).message).to.equal(
        'sql: sql.list.query failed: it answered with more than 2000 bytes (maxResponseBytes)',
      );
      expect((await rejection(rowsOf(tight, 'a'))).message).to.include('more than 2000 bytes');
      expect(await rowsOf(tight, 'nobody')).to.deep.equal([]);
    }

    it('refuses a reply or a page of too many bytes, and goes on', () => expectBytesBounded());

    it('refuses at once a call past its queue', async () => {
      const own = store({ maxConnections: 1, maxQueue: 1, 'directory.query.name.value': db.slow });
      const searches = [1, 2, 3].map(() => rejection(rowsOf(own, 'a')));
      expect((await Promise.race(searches)).message).to.include('1 are running (maxConnections) and 1 calls wait');
    });

    it('ends a query that takes too long, and goes on', async () => {
      const kit = kitOn(
        store({
          // The next query has the same limit, and on SQLite must first start a process.
          timeout: isServer ? '1500ms' : '5s',
          profile: { displayName: { query: db.slow } },
          identity: { type: 'uid', query: 'SELECT login AS uid FROM addresses WHERE address = ?' },
        }),
      );
      expect((await rejection(kit.profile.get('@kim:example.org'))).code).to.equal('unavailable');
      // The slow query of the test before may run on until the server's own limit of 12 s.
      if (isServer) await until(async () => (await db.running()) === 0, 30_000);
      expect(await kit.identity.lookup([email('kim.park@corp.example')])).to.have.length(1);
    });

    it('names a wrong query, a missing column and a wrong type of ID', async () => {
      const auth = { query: 'SELECT hash FROM staff WHERE login = ?' };
      const kit = kitOn(
        store({
          auth,
          list: { query: 'SELECT login AS uid FROM stuff' },
          lookup: { query: "SELECT login AS mxid, medium, address FROM addresses WHERE login = 'skjaer'" },
        }),
      );
      expect((await rejection(kit.logIn('kim'))).message).to.include(
        'sql.auth.query gives hash, and must give the column(s) uid, password_hash',
      );
      expect((await rejection(kit.index.refresh())).message).to.match(/^sql: sql.list.query failed: .*stuff/);
      expect(await kit.check()).to.match(
        /^sql.auth.query gives.*\nsql.list.query failed.*\nsql.lookup.query gives IDs that are no mxid/,
      );
    });

    it('rides out a restart, during which the index answers', async () => {
      const kit = kitOn(await fromManual());
      await kit.index.refresh();
      await kit.logIn(...KIM);
      const endless = store({ list: { query: 'SELECT a.id * 12000 + b.id AS uid FROM many a, many b' } });
      later(endless.close);
      const listing = isServer && endless.users.list(context());
      if (listing) await listing.next();
      await db.stop();
      if (listing)
        expect(
          (
            await rejection(
              (async () => {
                while (!(await listing.next()).done);
              })(),
            )
          ).code,
        ).to.equal('unavailable');
      for (const call of [
        kit.logIn(...KIM),
        kit.identity.lookup([email('kim.park@corp.example')]),
        kit.index.refresh(),
      ].map(rejection))
        expect((await call).message).to.include('Check sql.connection');
      expect(await kit.find('park')).to.deep.equal(local('kim.park'));
      await db.start();
      expect(await until(() => kit.logIn(...KIM).catch(() => false))).to.equal('@kim.park:example.org');
      expect(JSON.stringify(kit.log.entries)).not.to.match(/s3cret|park-password/);
    });

    if (!isServer) return;
    const named = (connection, options) =>
      kitOn(
        store({
          connection,
          profile: { type: 'uid', displayName: { query: 'SELECT name FROM staff WHERE login = ?' } },
          ...options,
        }),
      );
    const nameIn = async (kit) => (await kit.profile.get('@kim.park:example.org')).displayName;

    it('names a wrong password or database, and quotes no password', async () => {
      for (const connection of [
        db.connection(db.port, 'wrong-s3cret'),
        db.connection(db.port, ''),
        db.connection(db.port).replace('/hr', '/none'),
      ])
        expect(await named(connection).check())
          .to.include('Check the user, password and database in sql.connection')
          .and.not.include('s3cret');
    });

    it('reuses a connection, reads once more on a stale one, and is unavailable while the server is silent', async () => {
      const go = await relay(db.port);
      const connection = `${db.connection(go.port)}&sslmode=disable&allowPublicKeyRetrieval=true`;
      const kit = named(connection);
      for (let count = 0; count < 4; count++) await nameIn(kit);
      expect(go.connections).to.equal(1);
      go.forget();
      expect(await nameIn(kit)).to.equal('Kim Park');

      // Only what is meant to fail depends on a short time limit.
      const hasty = named(connection, { timeout: '1s' });
      const answers = async () => expect(await until(() => nameIn(hasty).catch(() => false))).to.equal('Kim Park');
      await answers();
      for (go.mode of ['hang', 'rubbish']) expect((await rejection(nameIn(hasty))).code).to.equal('unavailable');
      go.mode = 'pass';
      await answers();
      await Promise.all([kit.close(), hasty.close()]);
      await until(() => go.open() === 0);
    });

    if (type === 'postgresql') {
      it('stops the query on the server when the caller hangs up', async () => {
        const kit = kitOn(store({ timeout: '1m', profile: { displayName: { query: db.slow } } }));
        const hangUp = new AbortController();
        const asking = rejection(kit.profile.get('@kim:example.org', { signal: hangUp.signal }));
        await until(db.running);
        hangUp.abort();
        expect((await asking).name).to.equal('AbortError');
        await until(async () => (await db.running()) === 0);
      });
    }

    it('encrypts when it can, and insists and checks when it is told to', async () => {
      const insisting = nameIn(named(`${db.connection(db.port)}&sslmode=require`));
      if (db.offersTls) expect(await insisting).to.equal('Kim Park');
      else expect((await rejection(insisting)).message).to.match(/SSL|secure/);
      const ca = await db.useTls();
      const go = await relay(db.port);
      const connection = db.connection(go.port);
      expect([await nameIn(named(connection)), await nameIn(named(connection, { tls: { ca } }))]).to.deep.equal([
        'Kim Park',
        'Kim Park',
      ]);
      expect(Buffer.concat(go.sent).includes('staff')).to.equal(false);
      expect((await rejection(nameIn(named(`${connection}&sslmode=verify-full`)))).message).to.match(/tls\.ca/);
      expect(
        (await rejection(nameIn(named(connection.replace('127.0.0.1', 'localhost'), { tls: { ca } })))).message,
      ).to.match(/another name|altnames/);
      await expectBytesBounded({ tls: { ca } });
    });
  });
}
