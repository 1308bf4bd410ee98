import type { CallContext } from '../../lib/contracts/call.js';
import type { Finding } from '../../lib/contracts/store.js';
import { reasonOf } from '../../lib/links/finding.js';
import { userIdOf } from '../wire/tally.js';
import { describeForest } from './active-directory.js';
import { describeBase } from './bases.js';
import { dnsDomainOf } from './dn.js';
import { type Found, isFound, isPrincipalName, valuesOf } from './entries.js';
import { equals } from './filters.js';
import type { People } from './people.js';
import { isElsewhere, REFERRAL } from './results.js';
import { type Feature, FEATURES, type Host, type LdapSettings } from './settings.js';

const SAMPLE = 200;

export const commonest = (values: readonly string[]): string | undefined =>
  values.toSorted((a, b) => values.filter((each) => each === b).length - values.filter((each) => each === a).length)[0];

/** Tries a set-up. Each method gives what is wrong with one part of it. */
class Examination {
  readonly #settings: LdapSettings;
  readonly #people: People;
  readonly #context: CallContext;

  constructor(settings: LdapSettings, people: People, context: CallContext) {
    this.#settings = settings;
    this.#people = people;
    this.#context = context;
  }

  async host(host: Host): Promise<Finding[]> {
    const connection = await this.#people.directory.hosts.connectTo(host, (made) => {
      this.#context.signal.addEventListener('abort', () => made.destroy(), { once: true });
    });
    connection.destroy();
    return [];
  }

  /** A single base that is missing fails every search, and is named by those. */
  async bases(): Promise<Finding[]> {
    const { name, bases } = this.#settings;
    const results = await this.#people.directory.tryBases(this.#context);
    const missing = [...results].filter(([, result]) => isElsewhere(result));
    return missing.map(([base, result]) => ({
      problem: describeBase(base, result, name),
      warning: result === REFERRAL && missing.length < bases.length,
    }));
  }

  async filter(key: string, feature: Feature, isActiveDirectory: boolean): Promise<Finding[]> {
    const { name, attribute } = this.#settings;
    const { directory, entries } = this.#people;
    // A domain's first hundreds of entries are its built-in groups.
    const filter = this.#people.filterOf(feature, isActiveDirectory ? equals('objectCategory', 'person') : undefined);
    const sample = await directory.findSome(filter, SAMPLE, this.#context);
    const read = sample.entries.map((entry) => entries.read(entry));
    const found = read.filter(isFound);
    if (read.length === 0) {
      const mend = `Check ${name}.attribute.uid.value, ${key}, and that ${name}.connection.bindDn may read the entries.`;
      return [{ problem: `no entry under the base has "${attribute.uid.value}" and passes the filter`, mend }];
    }
    if (found.length === 0) {
      const reasons = read.flatMap((each) => (isFound(each) ? [] : each.reason));
      if (reasons.includes(entries.withBadId))
        return [{ problem: entries.withBadId.why, mend: entries.withBadId.mend }];
      const problem = `none of the first ${read.length} entries counts: ${reasons[0]?.why ?? ''}`;
      return [{ problem, mend: `Check ${key} and the base DNs.`, warning: sample.limited }];
    }

    const principals = sample.entries.flatMap((entry) => valuesOf(entry, attribute.uid.value));
    const findings = isActiveDirectory ? this.#principalNames(found, principals) : [];
    if (found.every(({ user }) => user.displayName === undefined)) {
      const mend = `Set ${name}.attribute.name, to cn perhaps.`;
      findings.push({ problem: `the first entries have no "${attribute.name}"`, mend, warning: true });
    }
    return findings;
  }

  /** Whether principal names become the short IDs that people expect. */
  #principalNames(found: readonly Found[], principals: readonly string[]): Finding[] {
    const { name, attribute, activeDirectory, defaultDomain } = this.#settings;
    if (!isPrincipalName(attribute.uid.value) || attribute.uid.type === 'mxid' || activeDirectory === false) return [];
    const domains = principals.flatMap((principal) => principal.toLowerCase().split('@')[1] ?? []);
    if (activeDirectory && domains.includes(defaultDomain?.toLowerCase() ?? '')) return [];

    const [{ dn, user }] = found as [Found];
    const domain = commonest(domains) ?? dnsDomainOf(dn);
    const login = user.id.split(/[@/]/)[0]?.toLowerCase() ?? '';
    const problem = `this is Active Directory, and people get IDs such as ${userIdOf(user.id, this.#context) ?? user.id}`;
    if (activeDirectory) {
      const mend = `For IDs such as @${login}, set ${name}.defaultDomain: ${domain}, but only before anybody has an account.`;
      return [{ problem, mend, warning: true }];
    }
    const mend =
      `Set ${name}.activeDirectory: true and ${name}.defaultDomain: ${domain}. ` +
      `If people already have accounts under these IDs, keep them with ${name}.activeDirectory: false.`;
    return [{ problem: `${problem}, so "${login}" cannot log in`, mend }];
  }
}

const orFailure = (findings: Promise<Finding[]>): Promise<Finding[]> =>
  findings.catch((error: unknown) => [{ problem: reasonOf(error) }]);

/** Tries every server and base, and then whether each feature would find anybody. */
export async function ldapFindings(settings: LdapSettings, people: People, context: CallContext): Promise<Finding[]> {
  const { name, hosts } = settings;
  const examine = new Examination(settings, people, context);
  const findings = (await Promise.all(hosts.map((host) => orFailure(examine.host(host))))).flat();
  if (findings.length === hosts.length) return findings;

  findings.push(...(await orFailure(examine.bases())));
  const isActiveDirectory = (await describeForest(people.directory, context).catch(() => undefined)) !== undefined;
  const keys = new Map(
    FEATURES.filter((feature) => settings[feature].enabled).map((feature) => [
      settings[feature].filter === undefined ? `${name}.filter` : `${name}.${feature}.filter`,
      feature,
    ]),
  );
  for (const [key, feature] of keys)
    findings.push(...(await orFailure(examine.filter(key, feature, isActiveDirectory))));
  return [...new Map(findings.map((finding) => [`${finding.problem} ${finding.mend ?? ''}`, finding])).values()];
}
