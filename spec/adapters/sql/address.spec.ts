import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { parseAddress } from '../../../adapters/sql/address.js';
import { certificate } from '../../support/certificate.js';
import { folder, SEEDED } from '../../support/harness.js';

const parse = (parameters, tls = {}, directory = undefined) =>
  parseAddress(`//db/hr?${parameters}`, undefined, tls, directory);

describe('an SQL connection string', () => {
  // Without a tls section, then with a CA in it.
  const securities = {
    '': ['prefer', 'verify'],
    'useSSL=true': ['verify', 'verify'],
    'useSSL=true&verifyServerCertificate=true': ['verify', 'verify'],
    'useSSL=true&verifyServerCertificate=maybe': ['verify', 'verify'],
    'useSSL=true&verifyServerCertificate=false': ['require', 'verify-ca'],
    'useSSL=yes&verifyServerCertificate=NO&requireSSL=false': ['prefer', 'verify-ca'],
    'useSsl&trustServerCertificate': ['require', 'verify-ca'],
    'useSsl=true&disableSslHostnameVerification=true': ['verify-ca', 'verify-ca'],
    'ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory': ['require', 'verify-ca'],
    'ssl=true&sslfactory=org.postgresql.ssl.DefaultJavaSSLFactory': ['verify', 'verify'],
    'requireSSL=true': ['require', 'verify'],
    'sslMode=REQUIRED': ['require', 'verify'],
    'sslMode=VERIFY_CA': ['verify-ca', 'verify-ca'],
    'sslMode=verify-full&disableSslHostnameVerification=true': ['verify', 'verify'],
    'sslrootcert=system': ['verify', 'verify'],
  };
  for (const [parameters, expected] of Object.entries(securities)) {
    it(`with "${parameters}" means ${expected.join(', or with a CA ')}`, () => {
      expect([{}, { ca: 'PEM' }].map((tls) => parse(parameters, tls).security)).to.deep.equal(expected);
    });
  }

  it('is held to a checking sslmode, whatever older switches stand around it', () => {
    const names = ['useSSL', 'ssl', 'requireSSL', 'verifyServerCertificate', 'trustServerCertificate', 'sslfactory'];
    const switches = fc.array(
      fc
        .tuple(
          fc.constantFrom(...names, 'disableSslHostnameVerification'),
          fc.constantFrom('', '=true', '=false', '=0', '=org.postgresql.ssl.NonValidatingFactory'),
        )
        .map((pair) => pair.join('')),
    );
    const modes = fc.constantFrom(['verify-full', 'verify'], ['VERIFY_IDENTITY', 'verify'], ['VERIFY_CA', 'verify-ca']);
    fc.assert(
      fc.property(switches, modes, switches, (before, [mode, security], after) => {
        expect(parse([...before, `sslMode=${mode}`, ...after].join('&'))).to.include({ security });
      }),
      SEEDED,
    );
  });

  it('gives its hosts in order, in any mix of their forms', () => {
    const place = fc.record(
      { host: fc.domain(), port: fc.integer({ min: 1, max: 65_535 }) },
      { noNullPrototype: true },
    );
    const form = fc.constantFrom(
      ({ host, port }) => `${host}:${port}`,
      ({ host, port }) => `(host=${host},port=${port})`,
      ({ host, port }) => `address=(protocol=tcp)(host=${host})(port=${port})`,
    );
    const scheme = fc.constantFrom('', 'sequential:', 'jdbc:mysql:loadbalance:');
    fc.assert(
      fc.property(scheme, fc.array(fc.tuple(place, form), { minLength: 1, maxLength: 4 }), (prefix, hosts) => {
        const written = hosts.map(([each, write]) => write(each)).join(',');
        const { host, port, fallbacks, database } = parseAddress(`${prefix}//${written}/hr?user=u`, undefined, {});
        expect([database, { host, port }, ...fallbacks]).to.deep.equal(['hr', ...hosts.map(([each]) => each)]);
      }),
      SEEDED,
    );
  });

  it('is read or refused, however it is put together, and is never quoted', () => {
    const signs = [
      '//',
      '/',
      '?',
      '&',
      '=',
      ',',
      ':',
      '@',
      '(',
      ')',
      '%',
      '[',
      ']',
      '0',
      '99999',
      's3cret',
      'address=',
    ];
    const keys = ['?sslmode=', '?socket=/', '?sslrootcert=s3cret', '?sslkey=s3cret', '?serverRSAPublicKeyFile=s3cret'];
    const directory = folder();
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...signs, ...keys), { maxLength: 8 }), (pieces) => {
        const address = parseAddress(`//${pieces.join('')}`, undefined, {}, directory);
        if (typeof address !== 'string') expect(address.host).not.to.equal('');
        expect(String(address.warnings ?? address)).not.to.include('s3cret');
      }),
      SEEDED,
    );
  });

  it('is refused with an empty host in a list, or a setting for one host that would be lost', () => {
    for (const hosts of ['a,,b', 'a,', '(host=a,sslMode=VERIFY_CA)', '(port=1)', '(host=a'])
      expect(parseAddress(`//${hosts}/hr`, undefined, {}), hosts).to.include('must look like');
  });

  it("names certificate files as pgJDBC does, in PEM or DER, from the config's folder", async () => {
    const directory = folder();
    const files = await certificate(directory);
    const key = createPrivateKey(readFileSync(files.key));
    const locked = { format: 'der', type: 'pkcs8', cipher: 'aes-128-cbc', passphrase: 's3cret' };
    writeFileSync(join(directory, 'key.pk8'), key.export(locked));
    writeFileSync(join(directory, 'ca.der'), new X509Certificate(readFileSync(files.cert)).raw);
    const named = 'sslrootcert=ca.der&sslcert=cert.pem&sslkey=key.pk8';
    const { security, tls } = parse(`${named}&sslpassword=s3cret`, {}, directory);
    expect(security).to.equal('verify-ca');
    expect([tls.ca, tls.cert].map((pem) => new X509Certificate(pem).checkPrivateKey(key))).to.deep.equal([true, true]);
    expect(createPrivateKey(tls.key).equals(key)).to.equal(true);
    expect(parse(`${named}&sslpassword=wrong`, {}, directory)).to.include('sslkey that cannot be read');
    expect(parse('sslcert=cert.pem', {}, directory)).to.include('needs both cert and key');
  });

  it('may name a Java key store that is not needed', () => {
    expect(parse('sslMode=VERIFY_CA&trustStore=a.jks', { ca: 'PEM' })).to.include({ security: 'verify-ca' });
    expect(parse('useSSL=false&trustStore=a.jks')).to.include({ security: 'none' });
  });

  it('fetches no RSA key in place of one whose file cannot be read, and warns', () => {
    const { mayFetchKey, warnings } = parse('allowPublicKeyRetrieval=true&serverRSAPublicKeyFile=none', {}, folder());
    expect([mayFetchKey, ...warnings]).to.deep.equal([
      false,
      'names a file in serverRSAPublicKeyFile that cannot be read (ENOENT).',
    ]);
  });
});
