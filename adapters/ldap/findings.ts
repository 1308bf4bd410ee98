import type { CallContext } from '../../lib/contracts/call.js';
import type { Finding } from '../../lib/contracts/store.js';
import { reasonOf } from '../../lib/stores/finding.js';
import type { People } from './people.js';
import { FEATURES, type Host, type LdapSettings } from './settings.js';

const SAMPLE = 20;

/** Tries every server, and then whether each feature would find anybody. */
export async function ldapFindings(
  settings: LdapSettings,
  people: People,
  { signal }: CallContext,
): Promise<Finding[]> {
  const { name, attribute, hosts } = settings;

  async function tryHost(host: Host): Promise<Finding[]> {
    try {
      const connection = await people.directory.hosts.connectTo(host, (made) => {
        signal.addEventListener('abort', () => made.destroy(), { once: true });
      });
      connection.destroy();
      return [];
    } catch (error) {
      return [{ problem: reasonOf(error) }];
    }
  }

  async function tryFilter(key: string, feature: (typeof FEATURES)[number]): Promise<Finding | undefined> {
    const { entries } = await people.directory.findSome(people.filterOf(feature), SAMPLE, signal);
    const read = entries.map((entry) => people.entries.read(entry));
    const users = read.filter((user) => typeof user === 'object');
    const uid = `${name}.attribute.uid`;
    if (read.length === 0) {
      const mend = `Check ${uid}.value, ${key}, and that ${name}.connection.bindDn may read the entries.`;
      return { problem: `no entry under the base has "${attribute.uid.value}" and passes the filter`, mend };
    }
    if (read.every((user) => !user))
      return {
        problem: `"${attribute.uid.value}" holds no ${attribute.uid.type === 'mxid' ? 'Matrix ID' : 'user name'}`,
        mend: `Check ${uid}.`,
      };
    if (users.length > 0 && users.every(({ displayName }) => displayName === undefined))
      return {
        problem: `the first entries have no "${attribute.name}"`,
        mend: `Set ${name}.attribute.name, to cn perhaps.`,
        warning: true,
      };
    return undefined;
  }

  const findings = (await Promise.all(hosts.map(tryHost))).flat();
  if (findings.length === hosts.length) return findings;
  const keys = new Map(
    FEATURES.filter((feature) => settings[feature].enabled).map((feature) => [
      settings[feature].filter === undefined ? `${name}.filter` : `${name}.${feature}.filter`,
      feature,
    ]),
  );
  for (const [key, feature] of keys) {
    const finding = await tryFilter(key, feature).catch((error: unknown) => ({ problem: reasonOf(error) }));
    if (finding) findings.push(finding);
  }
  return [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()];
}
