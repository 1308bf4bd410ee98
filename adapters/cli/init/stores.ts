/** The questions for each kind of store, and the section that follows from the answers. */
import { resolve } from 'node:path';
import { baseUrl, oneOf } from '../../../lib/settings/values.js';
import { isLoopback } from '../../wire/loopback.js';
import type { Questions } from './questions.js';
import type { Mapping } from './synapse-config.js';

export interface StorePlan {
  readonly kind: string;
  readonly section: Mapping;
  /** What {@link STORE_SECRET} holds. */
  readonly secret?: string;
  readonly checksPasswords: boolean;
  /** Keys that switch off the store's login. */
  readonly withoutLogin?: Mapping;
}

type Answers = Omit<StorePlan, 'kind'>;

export const fromFile = (name: string): string => `\${file:${name}}`;

export const STORE_SECRET = 'store.secret';
const FROM_FILE = fromFile(STORE_SECRET);

const pathOf = (answer: string): string | undefined => (answer === '' ? undefined : resolve(answer));

async function ldap(questions: Questions): Promise<Answers> {
  const host = await questions.text('store-url', 'The LDAP server, such as ldaps://dc1.corp.example');
  const isEncrypted = /^ldaps:/i.test(host);
  // A password must not cross a network as plain text.
  const startTls = !isEncrypted && !isLoopback(host.replace(/^ldap:\/\/|(?::\d+)?\/?$/gi, ''));
  const ca =
    isEncrypted || startTls
      ? pathOf(await questions.text('ca', 'The file of its CA, if that is your own', ''))
      : undefined;
  const bindDn =
    (await questions.text(
      'store-user',
      'The account to search with, as a DN or as name@domain, if one is needed',
      '',
    )) || undefined;
  const secret = bindDn && (await questions.secret('store-secret-file', "that account's password"));
  const connection = { host, startTls: startTls || undefined, ca, bindDn };

  const { proposeBase, proposeAttributes } = await import('../../ldap/proposal.js');
  const server = await proposeBase({ ...connection, bindPassword: secret });
  if (server.isActiveDirectory) console.log('This is Active Directory.');
  const baseDn = await questions.text('base-dn', 'The base under which your people are', server.base);
  const proposal = await proposeAttributes({ ...connection, bindPassword: secret, baseDn }, server.isActiveDirectory);
  const section = {
    connection: { ...connection, bindPassword: secret === undefined ? undefined : FROM_FILE, baseDn },
    ...proposal,
  };
  return { section, secret, checksPasswords: true, withoutLogin: { auth: { enabled: false } } };
}

async function keycloak(questions: Questions): Promise<Answers> {
  const section = {
    url: await questions.ask('store-url', "Keycloak's address, such as https://sso.example.org", baseUrl),
    realm: await questions.text('realm', 'The realm'),
    clientId: await questions.text('store-user', 'The ID of a client whose service account has view-users', 'kit'),
    clientSecret: FROM_FILE,
  };
  return {
    section,
    secret: await questions.secret('store-secret-file', "that client's secret"),
    checksPasswords: false,
  };
}

async function rest(questions: Questions): Promise<Answers> {
  const host = await questions.ask('store-url', "Your web app's address, such as https://hr.example.org", baseUrl);
  const list = await questions.text('store-list', 'The path that lists its people, such as /users, if it has one', '');
  const endpoints = list ? { list } : undefined;
  return {
    section: { host, endpoints },
    checksPasswords: true,
    withoutLogin: { endpoints: { ...endpoints, auth: '' } },
  };
}

const PERSON = 'login AS uid, name AS display_name, email';

/** A new account gets its name and address from the login's row, not from the listing. */
export const SAMPLE_QUERIES = {
  list: `SELECT ${PERSON} FROM staff`,
  login: `SELECT ${PERSON}, hash AS password_hash FROM staff WHERE LOWER(login) = ?`,
};

async function sql(questions: Questions): Promise<Answers> {
  const type = await questions.ask(
    'database',
    'The database: postgresql, mysql, mariadb or sqlite',
    oneOf('postgresql', 'mysql', 'mariadb', 'sqlite'),
    'postgresql',
  );
  const isFile = type === 'sqlite';
  const given = await questions.text(
    'store-url',
    isFile ? 'Its file' : 'Its address without a password, such as //db.example.org/hr?user=reader',
  );
  const holdsPassword = /password=|\/\/[^/]*:[^/]*@/i.test(given);
  const secret = isFile
    ? undefined
    : holdsPassword
      ? given
      : await questions.secret('store-secret-file', 'its password');
  const list = await questions.text('store-list', `A query for everybody, such as ${SAMPLE_QUERIES.list}`);
  const login = await questions.text(
    'store-login',
    `A query for a login, if you want that, such as ${SAMPLE_QUERIES.login}`,
    '',
  );
  const access = isFile
    ? { connection: resolve(given) }
    : holdsPassword
      ? { connection: FROM_FILE }
      : { connection: given, password: FROM_FILE };
  return {
    section: { type, ...access, list: { query: list }, auth: login ? { query: login } : undefined },
    secret,
    checksPasswords: login !== '',
    withoutLogin: { auth: undefined },
  };
}

async function exec(questions: Questions): Promise<Answers> {
  const list = resolve(
    await questions.text('store-list', 'The path of a program that prints a line of JSON for each person'),
  );
  const login = pathOf(
    await questions.text(
      'store-login',
      'The path of a program that takes a name, and a password on its input, if you have one',
      '',
    ),
  );
  const auth = login && { command: login, args: ['{localpart}'], input: { type: 'plain', template: '{password}' } };
  return {
    section: { list: { command: list }, auth },
    checksPasswords: login !== undefined,
    withoutLogin: { auth: undefined },
  };
}

async function memory(questions: Questions): Promise<Answers> {
  const username = await questions.text('store-user', 'The user name of a first person');
  const secret = await questions.secret('store-secret-file', 'a password for them');
  return {
    section: { identities: [{ username, password: FROM_FILE }] },
    secret,
    checksPasswords: true,
    withoutLogin: { identities: [{ username }] },
  };
}

const STORES = { ldap, keycloak, rest, sql, exec, memory };
const KINDS = Object.keys(STORES) as (keyof typeof STORES)[];

export async function askForStore(questions: Questions): Promise<StorePlan> {
  const kind = await questions.ask('store', `Where your people are: ${KINDS.join(', ')}`, oneOf(...KINDS));
  return { kind, ...(await STORES[kind](questions)) };
}
