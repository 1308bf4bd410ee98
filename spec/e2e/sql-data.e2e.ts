import { hashSync as bcrypt } from '@node-rs/bcrypt';
import { expect } from 'chai';
import { sqlStore } from '../../adapters/sql/index.js';
import { runCommand } from '../support/process.js';
import { email } from '../support/stores.js';
import { DATABASES } from './databases.js';
import { kitWithLookup } from './patient.js';
import { Stage } from './services.js';

for (const type of ['postgresql', 'mysql', 'sqlite']) {
  describe(`real data in the SQL store, on ${type}`, () => {
    let stage, db;
    after(() => stage.close());
    before(async () => {
      stage = new Stage();
      db = await DATABASES[type](stage);
      await db.run(
        'CREATE TABLE staff (login VARCHAR(99), name VARCHAR(99), mail VARCHAR(99), phone VARCHAR(99), hash VARCHAR(99))',
      );
      await db.run('CREATE TABLE aliases (login VARCHAR(99), name VARCHAR(99))');
      for (const [login, name, mail, phone = null] of [
        ['ed', 'Ed One', 'ed@corp.example'],
        ['ed', 'Ed Two', 'ed.two@corp.example'],
        ['jo', 'Jo Same', 'jo@corp.example'],
        ['JO', 'Jo Same', 'jo.two@corp.example'],
        ['kim', 'Kim Park', 'kim@corp.example', '2025550199'],
        ['kím', 'Look Alike', 'alike@corp.example'],
        ['sam', 'Sam Lee', 'SIP:sam@corp.example', '+1 202 555 0177 x5'],
        ['desk1', 'Desk', 'desk@corp.example'],
        ['desk2', 'Desk', 'desk@corp.example'],
        ['ana@corp.example', 'Ana Silva', 'ana@mail.example'],
        ['100234', 'Num Ber', 'number@mail.example'],
      ])
        await db.run('INSERT INTO staff VALUES (?, ?, ?, ?, ?)', [login, name, mail, phone, bcrypt('pw', 4)]);
      await db.run("INSERT INTO aliases VALUES ('kim', 'Kim Park'), ('kim', 'Soojin Bak')");
    });

    const settings = (more) => ({
      type,
      connection: db.connection(db.port),
      list: { query: 'SELECT login AS uid, name AS display_name, mail AS email, phone AS msisdn FROM staff' },
      auth: { query: 'SELECT login AS uid, hash AS password_hash, mail AS email FROM staff WHERE LOWER(login) = ?' },
      directory: {
        query: {
          name: {
            type: 'localpart',
            value: 'SELECT login, name FROM staff WHERE LOWER(name) LIKE LOWER(?) OR login LIKE ?',
          },
        },
      },
      identity: { type: 'localpart', query: 'SELECT login AS uid FROM staff WHERE LOWER(mail) = ?' },
      profile: { type: 'localpart', displayName: { query: 'SELECT name FROM staff WHERE LOWER(login) = ?' } },
      ...more,
    });
    async function kitOn(isListed, more, options) {
      const kit = await kitWithLookup({ stores: [sqlStore(settings(more))], defaultCountry: 'US', ...options });
      if (isListed) await kit.index.refresh();
      return kit;
    }

    for (const isListed of [true, false]) {
      const path = isListed ? 'once it is listed' : 'live';
      it(`leaves an ID that two people have out of every feature, and no look-alike's, ${path}`, async () => {
        const kit = await kitOn(isListed);
        for (const [name, wanted] of [['ed'], ['jo'], ['kim', 'kim']]) {
          const address = `${name}@corp.example`;
          expect(
            [
              await kit.logIn(name),
              await kit.owner(address),
              isListed ? await kit.hashed(address) : wanted,
              (await kit.find(name)).find((id) => id === name),
              (await kit.nameOf(name)) && name,
            ],
            name,
          ).to.deep.equal(Array(5).fill(wanted));
        }
        expect(kit.log.text('warn')).to.include('@ed:example.org: several people have the same user ID');
      });

      it(`gives a shared mailbox and a SIP address to nobody, ${path}`, async () => {
        const kit = await kitOn(isListed);
        for (const [user, threepids] of Object.entries({
          desk1: [],
          desk2: [],
          sam: [],
          kim: [email('kim@corp.example')],
        }))
          expect((await kit.auth.authenticate({ user, password: 'pw' })).threepids, user).to.deep.equal(threepids);
      });

      it(`finds Sam Lee with a comma, and nobody by the domain in a user name, ${path}`, async () => {
        const kit = await kitOn(isListed);
        expect([await kit.find('Sam, Lee'), await kit.find('corp'), await kit.find('ana@corp')]).to.deep.equal([
          ['sam'],
          [],
          ['ana=40corp.example'],
        ]);
      });

      it(`logs in by a user name that is sent as an address, and by a number under an ID of its own, ${path}`, async () => {
        const kit = await kitOn(isListed, {}, { escapeReservedNames: true });
        const { userId } = await kit.auth.authenticate({ threepid: email('ana@corp.example'), password: 'pw' });
        expect([userId, await kit.logIn('100234'), await kit.nameOf('=3100234')]).to.deep.equal([
          '@ana=40corp.example:example.org',
          '=3100234',
          'Num Ber',
        ]);
      });
    }

    it('tells two people with one ID by their names and addresses where there is no login, and only a listing', async () => {
      const kit = await kitOn(false, { auth: undefined, identity: undefined });
      expect([await kit.owner('ed@corp.example'), await kit.owner('kim@corp.example')]).to.deep.equal([
        undefined,
        'kim',
      ]);
      await kit.index.refresh();
      expect([await kit.find('ed'), await kit.hashed('ed.two@corp.example')]).to.deep.equal([[], undefined]);
    });

    it('finds one person by each of the names that a join gives them', async () => {
      const query =
        'SELECT s.login AS uid, a.name AS display_name, s.mail AS email FROM staff s JOIN aliases a ON a.login = s.login ' +
        "WHERE s.name = 'Kim Park' ORDER BY uid, a.name";
      for (const auth of [settings().auth, undefined]) {
        const kit = await kitOn(true, { list: { query }, auth });
        expect((await kit.directory.search({ term: 'soojin' })).results).to.deep.equal([
          { userId: '@kim:example.org', displayName: 'Kim Park' },
        ]);
      }
    });

    it('reads stored digits as a national number, and takes no extension for the switchboard', async () => {
      const kit = await kitOn(true);
      const owners = await Promise.all(['12025550199', '2025550199', '12025550177'].map(kit.hashed));
      expect(owners).to.deep.equal(['kim', undefined, undefined]);
    });

    it('has check show a sample, and who was left out', async () => {
      const config = stage.config({ sql: { enabled: true, ...settings() }, 'matrix.v2': false });
      const { status, stdout } = await runCommand(['check', '-c', config]);
      expect(stdout)
        .to.match(/ok +sql listing +7 people\nok +sql sample +@kim:example.org: "Kim Park", 2 addresses, 0 roles\n/)
        .and.match(/warn +sql left out +skipped 4 entries, such as @ed:example.org: several people/)
        .and.match(/warn +sql IDs +1 of \d, such as @100234:example.org, cannot log in/);
      expect(status).to.equal(0);
    });
  });
}
