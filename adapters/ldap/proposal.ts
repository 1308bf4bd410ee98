/** Settings that suit a server, by what it says of itself and of its first entries. */
import type { CallContext } from '../../lib/contracts/call.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { SILENT } from '../wire/silent-logger.js';
import { inCode } from '../wire/store-settings.js';
import { describeForest } from './active-directory.js';
import { Directory } from './directory.js';
import { dnsDomainOf } from './dn.js';
import { valuesOf } from './entries.js';
import { allOf, equals, has } from './filters.js';
import { commonest } from './findings.js';
import { ldapSettings } from './settings.js';

const SAMPLE = 200;

async function inDirectory<T>(
  connection: object,
  work: (directory: Directory, context: CallContext) => Promise<T>,
): Promise<T> {
  const settings = decodeOptions('ldap', ldapSettings(inCode()), {
    connection: { baseDn: 'dc=unused', ...connection },
  });
  const directory = new Directory(settings, ['userPrincipalName', 'displayName']);
  try {
    return await work(directory, { signal: new AbortController().signal, logger: SILENT });
  } finally {
    directory.close();
  }
}

export const proposeBase = (connection: object): Promise<{ isActiveDirectory: boolean; base: string | undefined }> =>
  inDirectory(connection, async (directory, context) => {
    const names = ['defaultNamingContext', 'namingContexts'];
    const [root] = await directory.read([''], names, context);
    const [base] = root ? names.flatMap((name) => valuesOf(root, name)) : [];
    return { isActiveDirectory: (await describeForest(directory, context)) !== undefined, base };
  });

export const proposeAttributes = (
  connection: { readonly baseDn: string; readonly [key: string]: unknown },
  isActiveDirectory: boolean,
): Promise<object> =>
  inDirectory(connection, async (directory, context) => {
    const filter = isActiveDirectory ? allOf(equals('objectCategory', 'person'), has('userPrincipalName')) : has('uid');
    const { entries } = await directory.findSome(filter, SAMPLE, context);
    const named = entries.filter((entry) => valuesOf(entry, 'displayName').length > 0);
    const name = 2 * named.length > entries.length ? 'displayName' : 'cn';
    if (!isActiveDirectory) return { attribute: { uid: { value: 'uid' }, name } };
    const domains = entries.flatMap(
      (entry) => valuesOf(entry, 'userPrincipalName')[0]?.toLowerCase().split('@')[1] ?? [],
    );
    return {
      activeDirectory: true,
      defaultDomain: commonest(domains) ?? dnsDomainOf(connection.baseDn),
      attribute: { name, threepid: { email: ['mail', 'proxyAddresses'] } },
    };
  });
