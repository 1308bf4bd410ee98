import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Client } from 'ldapts';
import { entry } from '../support/ldif.js';
import { launch } from '../support/process.js';
import { freePort } from './ports.js';

export const DOMAIN = 'dc=corp,dc=example';
export const SERVICE_PASSWORD = 'service-s3cret';

const FIRST_START_MS = 540_000;
const passwordOf = (password) => Buffer.from(`"${password}"`, 'utf16le');

export const unit = (ou) => entry(`ou=${ou}`, { objectClass: 'organizationalUnit' }, DOMAIN);

/** An account as an administrator would make it, whose password is `pw`. */
export const user = (name, { ou = 'staff', cn = name, password = 'pw', ...more } = {}) =>
  entry(
    `cn=${cn.replaceAll(',', '\\,')},ou=${ou}`,
    {
      objectClass: 'user',
      sAMAccountName: name,
      userPrincipalName: `${name}@corp.example`,
      displayName: cn,
      userAccountControl: '512',
      unicodePwd: [passwordOf(password)],
      ...more,
    },
    DOMAIN,
  );

export const group = (name, members, more) =>
  entry(
    `cn=${name},ou=groups`,
    { objectClass: 'group', sAMAccountName: name, member: members.map((dn) => `${dn},${DOMAIN}`), ...more },
    DOMAIN,
  );

/** Starts Samba as the Active Directory of corp.example, with these entries and the account `matrix` to search with. */
export async function startSamba(stage, entries) {
  const data = join(stage.root, 'ad');
  const service = [unit('services'), user('matrix', { ou: 'services', password: SERVICE_PASSWORD })];
  const ldif = stage.file('domain.ldif', [...service, ...entries].join(''));
  const run = await stage.keep(launch(resolve('spec/services/samba-ad'), [await freePort(), data, ldif]));
  const address = () => readFileSync(join(data, 'address'), 'utf8').trim();

  async function asAdministrator(work) {
    const client = new Client({ url: `ldap://${address()}`, timeout: 10_000 });
    try {
      await client.bind('Administrator@corp.example', 'Admin-pass1');
      return await work(client);
    } finally {
      await client.unbind();
    }
  }
  await run.ready(() => asAdministrator(() => true).catch(() => false), FIRST_START_MS);
  return { host: address(), ca: join(data, 'ca.pem'), asAdministrator };
}
