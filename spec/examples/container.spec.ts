import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { loadConfig } from '../../adapters/config/index.js';
import { blocksOf } from '../support/docs.js';
import { setEnv } from '../support/harness.js';

const read = (path) => readFileSync(path, 'utf8');
const example = (name) => read(`examples/compose/${name}`);
const unindented = (text) => text.replace(/^ +/gm, '');

describe('the Dockerfile', () => {
  it('installs every optional driver, at the version that is tested', () => {
    const { peerDependencies, devDependencies, scripts } = JSON.parse(read('package.json'));
    const tested = Object.keys(peerDependencies).map((name) =>
      name in devDependencies
        ? `${name}@${devDependencies[name]}`
        : scripts['pretest:e2e'].split(' ').find((word) => word.startsWith(`${name}@`)),
    );
    const [, installed] = /npm install --save-exact (.*) \\/.exec(read('Dockerfile'));
    expect(installed.split(' ')).to.have.members(tested);
  });
});

describe('the compose example', () => {
  it("has the manual's nginx rules, with the containers' addresses", () => {
    const rules = blocksOf('docs/directory.md', 'nginx')
      .join('\n')
      .replaceAll('127.0.0.1:8090', 'kit:8090')
      .replaceAll('127.0.0.1:8008', 'synapse:8008');
    const locations = (text) => unindented(text).match(/^location .*?^}/gms);
    expect(locations(rules)).to.have.length.above(1);
    expect(locations(example('nginx.conf'))).to.deep.equal(locations(rules));
  });

  it('has a config that loads, for a kit that Synapse can reach', async () => {
    setEnv({ KIT_SECRET: 'secret', DEMO_PASSWORD: 'password' });
    const { domain, server, stores, warnings } = await loadConfig('examples/compose/kit.yaml');
    const synapse = load(example('homeserver.yaml'));
    expect(warnings).to.deep.equal([]);
    expect(stores.map(({ name }) => name)).to.deep.equal(['memory']);
    expect(server.hostname).to.equal('0.0.0.0');
    expect(synapse.server_name).to.equal(domain);
    expect(synapse.modules[0].config.url).to.equal(`http://kit:${server.port}`);
  });

  it('publishes only the proxy, and only on loopback', () => {
    const { services } = load(example('compose.yaml'));
    expect(Object.values(services).flatMap(({ ports = [] }) => ports)).to.deep.equal(['127.0.0.1:8080:8080']);
  });
});
