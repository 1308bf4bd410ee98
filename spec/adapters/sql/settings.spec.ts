import { expect } from 'chai';
import fc from 'fast-check';
import { parseAddress } from '../../../adapters/sql/address.js';
import { sqlStore, synapseSqlStore } from '../../../adapters/sql/index.js';
import { featuresOf } from '../../../lib/stores/capabilities.js';
import { SEEDED } from '../../support/harness.js';

describe("the SQL store's settings", () => {
  const sound = {
    type: 'postgresql',
    connection: '//db/hr?user=u&password=s3cret',
    list: { query: 'SELECT 1 AS uid' },
  };
  const faults = {
    '"type" is missing': { type: undefined },
    '"connection" is missing': { connection: '' },
    '"connection" must look like': { connection: 'host=db password=s3cret' },
    'has a port': { connection: '//db:99999/hr?password=s3cret' },
    'has an sslmode': { connection: '//db/hr?sslmode=s3cret' },
    'Set that as tls.ca': { connection: '//db/hr?sslrootcert=s3cret' },
    '"type" must be one of': { type: 'oracle' },
    'names a Java key store': { connection: '//db/hr?sslMode=VERIFY_CA&trustCertificateKeyStoreUrl=file:s3cret' },
    '"list.query" must have no ?': { list: { query: 'SELECT ?' } },
    '"list.query" must be one statement': { list: { query: 'SELECT 1; DROP TABLE staff' } },
    'has a quote or a comment that does not end': { list: { query: "SELECT 's3cret" } },
    '"auth.query" has no ? outside quotes': { auth: { query: "SELECT 1 WHERE a = '?'" } },
    '"identity.medium.corp.id" must have a ? for the medium': { identity: { medium: { 'corp.id': 'SELECT ?, ?, ?' } } },
  };
  for (const [words, change] of Object.entries(faults)) {
    it(`say: ${words}`, () => {
      expect(() => sqlStore({ ...sound, ...change }))
        .to.throw(words)
        .with.property('message')
        .that.not.include('s3cret');
    });
  }

  it('give the features that have a query and are not switched off', () => {
    expect(featuresOf(sqlStore(sound))).to.deep.equal(['identity', 'users']);
    const off = { enabled: false, query: { name: { value: 'SELECT 1' } } };
    expect(featuresOf(sqlStore({ ...sound, directory: off }))).to.deep.equal(['identity']);
    expect(featuresOf(sqlStore({ enabled: false }))).to.deep.equal([]);
    expect(featuresOf(synapseSqlStore({ type: 'postgresql', connection: '//db/synapse' }))).to.deep.equal([
      'directory',
      'identity',
      'profile',
      'users',
    ]);
    expect(() => synapseSqlStore({ type: 'mysql', connection: '//db/x' })).to.throw('postgresql or sqlite');
  });

  it('read any user and password from either form of address', () => {
    const secret = fc.string({ unit: 'grapheme', minLength: 1 });
    fc.assert(
      fc.property(secret, secret, (user, password) => {
        const [name, word] = [user, password].map(encodeURIComponent);
        for (const connection of [
          `jdbc:postgresql://[::1]:5/hr?user=${name}&password=${word}&x=1`,
          `mysql://${name}:${word}@[::1]:5/hr`,
        ])
          expect(parseAddress(connection, undefined, {})).to.include({
            host: '::1',
            port: 5,
            database: 'hr',
            user,
            password,
          });
      }),
      SEEDED,
    );
    expect(parseAddress('//db/hr?password=a+b#c=100%&useSSL=true', undefined, {})).to.include({
      password: 'a+b#c=100%',
      security: 'verify',
    });
  });
});
