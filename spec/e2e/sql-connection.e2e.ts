import { join } from 'node:path';
import { expect } from 'chai';
import { sqlStore } from '../../adapters/sql/index.js';
import { certificate } from '../support/certificate.js';
import { folder, rejection } from '../support/harness.js';
import { relay } from '../support/relay.js';
import { checkSql } from '../support/sql-check.js';
import { collect, context } from '../support/stores.js';
import { DATABASES, PASSWORD } from './databases.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

const list = { query: "SELECT 'kim' AS uid" };

for (const type of ['postgresql', 'mariadb', 'mysql']) {
  describe(`connecting the SQL store to a real ${type}`, () => {
    let stage, db, dead;
    after(() => stage.close());
    before(async () => {
      stage = new Stage();
      [db, dead] = [await DATABASES[type](stage), await freePort()];
    });

    async function expectConnects(connection, options) {
      const store = sqlStore({ type, connection, password: PASSWORD, list, ...options });
      const people = await collect(store.users.list(context())).finally(store.close);
      expect([connection, people.map(({ id }) => id)]).to.deep.equal([connection, ['kim']]);
    }
    const refusal = async (...given) => (await rejection(expectConnects(...given))).message;
    const at = (host, parameters, port = db.port) => `//${host}:${port}/hr?user=reader&${parameters}`;
    const check = (connection, more) => checkSql({ type, connection, password: PASSWORD, list, ...more });
    /** MySQL then knows no password, as just after its start. */
    const forgetPasswords = async () => type === 'mysql' && (await db.run('FLUSH PRIVILEGES'));

    it('takes a Unix socket by any of its usual names', async () => {
      const names = [
        'host',
        'socket',
        'socketPath',
        'localSocket',
        'unix_socket',
        'junixsocket.file',
        'socketFactoryArg',
      ];
      const hosts = [encodeURIComponent(db.socket), `(${db.socket})`, `address=(localSocket=${db.socket})`];
      for (const connection of [
        ...names.map((name) => at('127.0.0.1', `${name}=${db.socket}`, dead)),
        ...hosts.map((host) => `//${host}/hr?user=reader`),
        ...(type === 'postgresql' ? [`postgresql:///hr?user=reader&host=${db.data}&port=${db.port}`] : []),
      ]) {
        for (const tls of ['', '&useSSL=false']) {
          await forgetPasswords();
          await expectConnects(connection + tls);
        }
      }
    });

    it('goes on to the next host, or from a socket to its host, and check says so', async () => {
      await expectConnects(`//127.0.0.1:${dead},(host=127.0.0.1,port=${db.port})/hr?user=reader`);
      const missing = `socket=${join(stage.root, 'missing')}`;
      const spare = await check(at('127.0.0.1', missing));
      expect(spare).to.include({ status: 0, faults: '' });
      expect(spare.warnings).to.match(/missing cannot be used: there is no such socket.*127.0.0.1:\d+ is used instead/);
      const none = await check(at('127.0.0.1', missing, dead));
      expect(none.status).to.equal(1);
      expect(none.faults).to.match(/no such socket.*ECONNREFUSED/);
      expect(spare.output + none.output).not.to.include('s3cret');
    });

    if (type === 'mariadb') {
      it('never goes without TLS when it is asked for', async () => {
        for (const parameters of ['requireSSL=true', 'useSSL=true&verifyServerCertificate=false', 'sslMode=trust'])
          expect(await refusal(at('127.0.0.1', parameters))).to.include('does not support secure connection');
        await expectConnects(at('127.0.0.1', 'useSSL=true&requireSSL=false&verifyServerCertificate=false'));
      });

      it('names a way of logging in that it lacks', async () => {
        await db.run([
          "INSTALL SONAME 'auth_ed25519'",
          "CREATE USER ed@localhost IDENTIFIED VIA ed25519 USING PASSWORD('x')",
        ]);
        expect(await refusal(at('127.0.0.1', 'user=ed'))).to.include('logs in with client_ed25519');
      });
    }

    if (type === 'mysql') {
      const FETCH_KEY = 'useSSL=false&allowPublicKeyRetrieval=true';
      async function account(plugin, password) {
        await db.run('DROP USER IF EXISTS other@localhost');
        await db.run(`CREATE USER other@localhost IDENTIFIED WITH ${plugin} BY ?`, [password]);
        await db.run('GRANT SELECT ON hr.* TO other@localhost');
      }

      for (const plugin of ['caching_sha2_password', 'sha256_password', 'mysql_native_password']) {
        it(`logs in first with ${plugin}, with a long or a non-ASCII password, and never sends it bare`, async () => {
          const go = await relay(db.port);
          const keyFile = `useSSL=false&serverRSAPublicKeyFile=${join(db.data, 'public_key.pem')}`;
          for (const password of ['s3cret', 's3cret-'.repeat(30), 's3cret-pässwörd-Олег-密']) {
            await account(plugin, password);
            for (const connection of [
              ...[FETCH_KEY, keyFile, ''].map((way) => at('127.0.0.1', way, go.port)),
              ...['', 'useSSL=false'].map((way) => at('127.0.0.1', `socket=${db.socket}&${way}`, dead)),
            ]) {
              await forgetPasswords();
              await expectConnects(`${connection}&user=other`, { password });
            }
          }
          expect(Buffer.concat(go.sent).includes('s3cret')).to.equal(false);
        });
      }

      it('takes an emoji in a password', async () => {
        // Not IDENTIFIED WITH, under which the server itself loses the emoji.
        await db.run(["CREATE USER smiley@localhost IDENTIFIED BY 'a😀'", 'GRANT SELECT ON hr.* TO smiley@localhost']);
        await expectConnects(at('127.0.0.1', `user=smiley&${FETCH_KEY}`), { password: 'a😀' });
      });

      it("says when a password is too long for the server's key, and takes it over TLS", async () => {
        const password = 's3cret-'.repeat(35);
        await account('caching_sha2_password', password);
        expect(await refusal(at('127.0.0.1', `user=other&${FETCH_KEY}`), { password }))
          .to.include('the password is too long')
          .and.not.include('s3cret');
        await expectConnects(at('127.0.0.1', 'user=other'), { password });
      });

      it("does not fetch the server's key unasked, and check says so even while the server remembers", async () => {
        const plain = at('127.0.0.1', 'useSSL=false');
        await forgetPasswords();
        const cold = await check(plain);
        expect(cold.status).to.equal(1);
        expect(cold.faults).to.match(/RSA key.*allowPublicKeyRetrieval=true/);
        expect(await check(at('127.0.0.1', FETCH_KEY))).to.include({ status: 0, warnings: '' });
        const warm = await check(plain);
        expect(warm.status).to.equal(0);
        expect(warm.warnings).to.match(/not after its next start.*allowPublicKeyRetrieval=true/);
        expect(cold.output + warm.output).not.to.include('s3cret');
        await account('mysql_native_password', PASSWORD);
        expect(await check(`${plain}&user=other`)).to.include({ status: 0, warnings: '' });
      });

      it("takes the server's own certificate, which names no host, from its own CA", async () => {
        const tls = { ca: join(db.data, 'ca.pem') };
        await expectConnects(at('127.0.0.1', 'sslMode=VERIFY_CA'), { tls });
        expect(await refusal(at('127.0.0.1', 'sslMode=VERIFY_IDENTITY'), { tls })).to.include('sslMode=VERIFY_CA');
      });

      it('connects just after the start of a server whose default is sha256_password', async () => {
        await account('sha256_password', PASSWORD);
        await db.restart('--default-authentication-plugin=sha256_password');
        for (const user of ['reader', 'other']) {
          await expectConnects(at('127.0.0.1', `user=${user}&useSSL=false&socket=${db.socket}`, dead));
          await expectConnects(at('127.0.0.1', `user=${user}&${FETCH_KEY}`));
        }
      });
    }

    describe('whose certificate is for 127.0.0.1, from a private CA', () => {
      let ca;
      before(async () => (ca = await db.useTls()));

      it('encrypts without checking, however a JDBC driver is told to', async () => {
        const go = await relay(db.port);
        for (const parameters of [
          'useSSL=true&verifyServerCertificate=false',
          'useSSL=true&requireSSL=true&verifyServerCertificate=false',
          'requireSSL=true',
          'sslMode=REQUIRED',
          'useSsl=true&trustServerCertificate=true',
          'sslMode=trust',
          'ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory',
        ])
          await expectConnects(at('localhost', parameters, go.port));
        expect(Buffer.concat(go.sent).includes('kim')).to.equal(false);
      });

      it('checks the CA and not the name under verify-ca', async () => {
        const stranger = (await certificate(folder())).cert;
        for (const parameters of [
          'sslmode=verify-ca',
          'sslMode=VERIFY_CA',
          'useSsl=true&disableSslHostnameVerification=true',
        ]) {
          await expectConnects(at('localhost', parameters), { tls: { ca } });
          for (const tls of [{ ca: stranger }, {}])
            expect(await refusal(at('localhost', parameters), { tls })).to.include('tls.ca');
        }
        for (const name of ['sslrootcert', 'serverSslCert']) {
          await expectConnects(at('localhost', `sslmode=verify-ca&${name}=${ca}`));
          expect(await refusal(at('localhost', `sslmode=require&${name}=${stranger}`))).to.include('tls.ca');
        }
      });

      it('checks the name too, unless it is told not to', async () => {
        for (const parameters of [
          ...['sslmode=verify-full', 'sslMode=VERIFY_IDENTITY&verifyServerCertificate=false'],
          ...['useSSL=true', 'sslmode=require', ''],
        ]) {
          await expectConnects(at('127.0.0.1', parameters), { tls: { ca } });
          expect(await refusal(at('localhost', parameters), { tls: { ca } })).to.match(/another name|altnames/);
        }
      });

      it('fails check for another name or CA', async () => {
        expect(await check(at('localhost', 'sslmode=verify-ca'), { tls: { ca } })).to.include({
          status: 0,
          warnings: '',
        });
        const name = await check(at('localhost', 'sslmode=verify-full'), { tls: { ca } });
        const issuer = await check(at('127.0.0.1', 'sslmode=verify-ca'));
        expect([name.status, issuer.status]).to.deep.equal([1, 1]);
        expect(name.faults).to.match(/another name|altnames/);
        expect(issuer.faults).to.include('tls.ca');
        expect(issuer.warnings).to.include('any certificate of a public CA passes');
      });
    });
  });
}
