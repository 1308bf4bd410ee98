import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { ldapStore } from '../../adapters/ldap/index.js';
import { SEEDED } from '../support/harness.js';
import { person, root, SUFFIX, unit } from '../support/ldif.js';
import { collect, context } from '../support/stores.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

// Few and alike, so that a filter often matches some entries and not others. Two are UTF-8 only in pairs.
const BYTES = [0x9f, 0xe0, 0xc3, 0xa9, 0x00, 0x2a, 0x28, 0x5c, 0x61];
const LETTERS = [...'aBé *()\\:=', '山'];

const bytes = fc.array(fc.constantFrom(...BYTES), { minLength: 1, maxLength: 2 }).map((all) => Buffer.from(all));
const text = fc.string({ unit: fc.constantFrom(...LETTERS), minLength: 1, maxLength: 2 });
const PEOPLE = fc.sample(fc.tuple(bytes, text, text), { ...SEEDED, numRuns: 120 });

const inHex = (value) => Buffer.from(value).toString('hex').replace(/../g, '\\$&');
/** In each of the ways in which a value can be written. */
const written = (values) =>
  fc.tuple(values, fc.nat(3)).map(([value, way]) => {
    if (way === 0 || Buffer.isBuffer(value)) return way === 1 ? inHex(value).toUpperCase() : inHex(value);
    return value.replace(/[*()\\]/g, way === 1 ? '\\$&' : inHex);
  });

function items(attributes, values, rules) {
  const [attribute, value] = [fc.constantFrom(...attributes), written(values)];
  const piece = fc.oneof(value, fc.constant(''));
  return fc.oneof(
    fc.tuple(attribute, fc.constantFrom('=', '=', '>=', '<=', '~='), value),
    fc.tuple(
      attribute,
      fc.constant('='),
      piece,
      fc.constant('*'),
      fc.oneof(
        value.map((each) => `${each}*`),
        fc.constant(''),
      ),
      piece,
    ),
    fc.tuple(attribute, fc.constantFrom('', ':dn', ':DN'), fc.constantFrom('', ...rules), fc.constant(':='), value),
    fc.tuple(fc.constantFrom('', ':dn'), fc.constantFrom(...rules), fc.constant(':='), value),
  );
}

const item = fc
  .oneof(
    items(['objectGUID', '1.2.840.113556.1.4.2'], bytes, [':octetStringMatch', ':2.5.13.18']),
    items(['title', 'TITLE', 'title;lang-ja', '2.5.4.12', 'ou'], text, [':caseExactMatch', ':2.5.13.2']),
  )
  .map((parts) => parts.join(''));
const space = fc.constantFrom('', '', ' ', '\n  ');
const { filter } = fc.letrec((tie) => ({
  filter: fc.oneof({ maxDepth: 3 }, tie('item'), tie('item'), tie('list'), tie('not')),
  item: item.map((inside) => `(${inside})`),
  list: fc
    .tuple(fc.constantFrom('&', '|'), space, fc.array(tie('filter'), { maxLength: 3 }))
    .map(([sign, gap, all]) => `(${sign}${all.map((each) => gap + each).join('')})`),
  not: tie('filter').map((inner) => `(!${inner})`),
}));

describe('an LDAP filter on a real OpenLDAP', () => {
  const base = `ou=a,${SUFFIX}`;
  let stage, port;
  after(() => stage.close());
  before(async () => {
    [stage, port] = [new Stage(), await freePort()];
    const people = PEOPLE.map(([guid, title, variant], at) =>
      person({ username: `u${at}` }, 'a', {
        objectGUID: [guid],
        title: `${title}`.trim() || undefined,
        'title;lang-ja': variant.trim() || undefined,
      }),
    );
    const ldif = stage.file('entries.ldif', root + unit('a') + people.join(''));
    await stage.service('openldap', [port, join(stage.root, 'ldap'), ldif], /slapd starting/, { env: { LOG: 'none' } });
  });

  async function byLdapsearch(written) {
    const { stdout } = await promisify(execFile)('ldapsearch', [
      '-xLLL',
      '-H',
      `ldap://127.0.0.1:${port}`,
      '-b',
      base,
      written,
      'uid',
    ]);
    return [...stdout.matchAll(/^uid: (.*)/gm)].map(([, id]) => id).sort();
  }

  async function byStore(written) {
    const connection = { host: '127.0.0.1', port, baseDn: base };
    const store = ldapStore({ connection, attribute: { uid: { value: 'uid' } }, filter: written });
    return (await collect(store.users.list(context())).finally(store.close)).map(({ id }) => id).sort();
  }

  it('lets through just whom ldapsearch finds, binary values included', async () => {
    const telling = { all: 0, binary: 0 };
    await fc.assert(
      fc.asyncProperty(filter, async (written) => {
        const wanted = await byLdapsearch(written);
        expect(await byStore(written)).to.deep.equal(wanted);
        if (wanted.length === 0 || wanted.length === PEOPLE.length) return;
        telling.all++;
        if (/\\(9f|e0)/i.test(written)) telling.binary++;
      }),
      { ...SEEDED, numRuns: 400 },
    );
    expect(telling.all).to.be.above(100);
    expect(telling.binary).to.be.above(25);
  });

  it('needs all of several filters in a row to hold, and no brackets around one', async () => {
    const both = await byLdapsearch('(&(title=*a*)(uid=u1*))');
    expect(both).to.have.length.within(1, 30);
    for (const written of ['(title=*a*)(uid=u1*)', ' (title=*a*)\n (uid=u1*) ', '&(title=*a*)(uid=u1*)'])
      expect(await byStore(written)).to.deep.equal(both);
  });
});
