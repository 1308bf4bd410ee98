import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { loadConfig } from '../../../adapters/config/index.js';
import { configSamplesOf } from '../../support/docs.js';
import { configFile, rejection } from '../../support/harness.js';

describe('the JSON Schema of the config', () => {
  let isValid;
  before(() => (isValid = new Ajv().compile(JSON.parse(readFileSync('kit.schema.json', 'utf8')))));

  it("takes the manual's samples", () => {
    const samples = readdirSync('docs')
      .filter((name) => name.endsWith('.md'))
      .flatMap((name) => configSamplesOf(`docs/${name}`));
    expect(samples).to.have.length.above(15);
    for (const sample of samples) expect(isValid(load(sample)) || isValid.errors, sample).to.equal(true);
  });

  for (const wrong of [
    { serevr: {} },
    { ldap: { connection: { hots: 'h' } } },
    { stores: [{ type: 'rest', realm: 'r' }] },
    { server: { port: [1] } },
  ])
    it(`refuses ${JSON.stringify(wrong)}, as the loader does`, async () => {
      expect([isValid(wrong), (await rejection(loadConfig(configFile(wrong)))).name]).to.deep.equal([
        false,
        'ConfigError',
      ]);
    });
});

describe('${file:PATH}', () => {
  const secretOf = async (secret, files) =>
    (await loadConfig(configFile({ server: { internal: { secret } } }, files))).server.internal.secret;

  it('is the content of a file beside the config, without its last line break, and is not read again', async () => {
    for (const content of ['a ${B}', 'a ${B}\n', '\uFEFFa ${B}\r\n'])
      expect(await secretOf('${file:keys/my.secret}', { 'keys/my.secret': content })).to.equal('a ${B}');
    expect(await secretOf('$${file:x}')).to.equal('${file:x}');
  });

  it('names a file that is missing, and refuses an empty secret', async () => {
    expect((await rejection(secretOf('${file:gone}'))).message).to.include(
      '"server.internal.secret" needs the file gone, which cannot be read: there is no such file',
    );
    expect((await rejection(secretOf('${file:empty}', { empty: '\n' }))).message).to.include('not empty');
  });

  it('stays as it is where a variable would', async () => {
    expect((await loadConfig(configFile({ directory: { hide: ['${file:a.b}'] } }))).directory.hide).to.deep.equal([
      '${file:a.b}',
    ]);
  });
});
