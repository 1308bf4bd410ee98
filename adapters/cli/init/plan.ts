/** The questions about everything but the store. */
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { InvalidInputError } from '../../../lib/contracts/errors.js';
import { realmFields } from '../../../lib/core/settings.js';
import { refine } from '../../../lib/settings/setting.js';
import { baseUrl, integer, oneOf, textual } from '../../../lib/settings/values.js';
import { PROXIES, type Proxy } from './proxy-rules.js';
import type { Questions } from './questions.js';
import type { StorePlan } from './stores.js';
import {
  hasNoPasswords,
  isUnderMas,
  listAt,
  listenerFor,
  logsInThroughModule,
  mappingAt,
  readSynapseConfig,
  type SynapseConfig,
} from './synapse-config.js';

export const FEATURES = {
  search: 'find your people in any client',
  login: "log in with the store's password, through the Synapse module",
  lookup: 'invite your people by their e-mail address',
  mail: 'invite anybody, by a mail',
  oidc: "log in with the store's password on the kit's own page, which MAS needs",
  accounts: 'lock leavers, and keep names and photos current',
};
export type Feature = keyof typeof FEATURES;

export interface Homeserver {
  readonly config: SynapseConfig | undefined;
  readonly domain: string;
  readonly publicUrl: string;
  readonly hasMas: boolean;
}

export interface Plan extends Homeserver {
  readonly store: StorePlan;
  readonly features: ReadonlySet<Feature>;
  readonly synapseUrl: string;
  /** Set if Synapse gets a listener for the kit alone. */
  readonly ownListener: number | undefined;
  readonly port: number;
  readonly proxy: Proxy;
  readonly deny: readonly string[];
  readonly keepsLocalPasswords: boolean;
  readonly secret: string;
  readonly mail?: {
    readonly from: string;
    readonly smtp: URL;
    readonly password: string | undefined;
    readonly clientUrl: string;
  };
  readonly oidc?: { readonly secret: string; readonly masUrl: string | undefined };
  readonly adminToken?: string;
}

const DEBIAN_CONFIG = '/etc/matrix-synapse/homeserver.yaml';
const newSecret = (): string => randomBytes(32).toString('hex');
const wordsIn = (answer: string): string[] => answer.split(/[\s,]+/).filter(Boolean);

export const doesLogins = (features: ReadonlySet<string>): boolean => features.has('login') || features.has('oidc');

/** For the trial of the store, which comes before the question about features. */
export const mayDoLogins = (questions: Questions, store: StorePlan): boolean =>
  store.checksPasswords && doesLogins(new Set(wordsIn(questions.given('features') ?? 'login')));

export async function askForHomeserver(questions: Questions): Promise<Homeserver> {
  const path = await questions.text(
    'synapse',
    "Synapse's homeserver.yaml, if it is on this machine",
    existsSync(DEBIAN_CONFIG) ? DEBIAN_CONFIG : '',
  );
  const config = path === '' ? undefined : readSynapseConfig(path);
  const { server_name: name, public_baseurl: known } = config?.settings ?? {};
  const given = questions.given('server-name')?.trim();
  if (typeof name === 'string' && given !== undefined && given !== name)
    throw new InvalidInputError(
      `--server-name is ${given}, but ${path} is for ${name}. For another Synapse, name its file with --synapse, or pass --synapse ''.`,
    );
  const domain =
    typeof name === 'string'
      ? name
      : await questions.ask('server-name', "Synapse's server_name, such as example.org", realmFields.domain);
  const isKnown = typeof known === 'string' && questions.given('public-url') === undefined;
  const publicUrl = isKnown
    ? known.replace(/\/+$/, '')
    : await questions.ask('public-url', 'The address that clients use, such as https://matrix.example.org', baseUrl);
  const hasMas = questions.given('mas-url') !== undefined || (config !== undefined && isUnderMas(config));
  return { config, domain, publicUrl, hasMas };
}

/** Why `login` cannot be left out. Without it the module is told to do no logins, and people may have no other way in. */
function whyLoginIsNeeded({ config, hasMas }: Homeserver): string | undefined {
  if (hasMas || !logsInThroughModule(config)) return undefined;
  const loss =
    mappingAt(config?.settings.password_config).localdb_enabled === false
      ? 'password_config.localdb_enabled is false, so no password would work any more'
      : "the store's passwords would stop working";
  return `must include login: Synapse's module does the logins now, and ${loss}. If you want that, first set "login: false" in the module's config.`;
}

async function askForFeatures(questions: Questions, homeserver: Homeserver, store: StorePlan): Promise<Set<Feature>> {
  const { config, publicUrl, hasMas } = homeserver;
  const withoutPasswords = store.checksPasswords ? undefined : 'this store checks no password';
  const withoutTls = publicUrl.startsWith('https:') ? undefined : 'it needs a public address with https://';
  const obstacles: Partial<Record<Feature, string>> = {
    login: withoutPasswords ?? (hasMas ? 'Synapse is under MAS, so choose oidc' : undefined),
    lookup: withoutTls,
    mail: withoutTls,
    oidc: withoutPasswords ?? withoutTls,
    accounts: hasMas ? 'under MAS nobody is locked without accounts.mas, which the manual shows how to add' : undefined,
  };
  const loginNeed = whyLoginIsNeeded(homeserver);
  if (loginNeed !== undefined && obstacles.login !== undefined)
    throw new InvalidInputError(`Nothing was written, since ${obstacles.login}, and the features ${loginNeed}`);
  // With this flag the module does no logins, so without `oidc` nothing would.
  const needsOidc = questions.given('mas-url') !== undefined;
  if (needsOidc && obstacles.oidc !== undefined)
    throw new InvalidInputError(`Nothing was written: --mas-url is for the feature oidc, but ${obstacles.oidc}.`);
  const possible = (Object.keys(FEATURES) as Feature[]).filter((name) => obstacles[name] === undefined);
  if (questions.isAttended && questions.given('features') === undefined)
    console.log(['', ...possible.map((name) => `  ${name.padEnd(10)}${FEATURES[name]}`)].join('\n'));
  const reasons = Object.entries<string | undefined>(obstacles).flatMap(([name, why]) =>
    why === undefined ? [] : `; not ${name}, since ${why}`,
  );
  const choice = textual(`some of ${possible.join(', ')}${reasons.join('')}`, (given) => {
    const names = wordsIn(given) as Feature[];
    return names.length > 0 && names.every((name) => possible.includes(name)) ? names : undefined;
  });
  const codec = refine(choice, (names, reject) => {
    if (loginNeed !== undefined && !names.includes('login')) reject('', loginNeed);
    if (needsOidc && !names.includes('oidc')) reject('', 'must include oidc, which --mas-url is for.');
    return names;
  });
  const proposed = {
    search: true,
    lookup: true,
    login: !hasNoPasswords(config),
    oidc: needsOidc,
    mail: false,
    accounts: false,
  };
  const proposal = possible.filter((name) => proposed[name]);
  const features = new Set(await questions.ask('features', 'What the kit is to do', codec, proposal.join(', ')));
  return features.has('mail') ? features.add('lookup') : features;
}

/** Invites need the resource `federation`. Adding that to a listener behind the proxy would open the server to others. */
async function askForListener(
  questions: Questions,
  { config }: Homeserver,
  needsFederation: boolean,
): Promise<Pick<Plan, 'synapseUrl' | 'ownListener'>> {
  if (!config || questions.given('synapse-url') !== undefined)
    return {
      synapseUrl: await questions.ask(
        'synapse-url',
        "Synapse's own port, not the public address",
        baseUrl,
        'http://127.0.0.1:8008',
      ),
      ownListener: undefined,
    };
  const found = listenerFor(config, 'client', ...(needsFederation ? ['federation'] : []));
  if (found !== undefined) return { synapseUrl: found, ownListener: undefined };
  const taken = listAt(config.settings.listeners).map((listener) => mappingAt(listener).port);
  let free = 8018;
  while (taken.includes(free)) free++;
  const port = await questions.ask(
    'new-listener-port',
    'A free port, for a listener of Synapse that only the kit uses',
    integer(1, 65_535),
    String(free),
  );
  return { synapseUrl: `http://127.0.0.1:${port}`, ownListener: port };
}

async function askForMail(questions: Questions, domain: string): Promise<Plan['mail']> {
  const address = textual(
    'an address such as smtp://user@mail.example.org:587 or smtps://…, without a password',
    (given) =>
      /^smtps?:\/\/[^/]/.test(given) && URL.canParse(given) && new URL(given).password === ''
        ? new URL(given)
        : undefined,
  );
  const smtp = await questions.ask('smtp', 'The mail server, such as smtp://user@mail.example.org:587', address);
  return {
    smtp,
    password: smtp.username === '' ? undefined : await questions.secret('smtp-secret-file', 'its password'),
    from: await questions.text('mail-from', 'The sender of the mails', `matrix@${domain.replace(/:\d+$/, '')}`),
    clientUrl: await questions.ask('client-url', 'Your web client, such as https://chat.example.org', baseUrl),
  };
}

export async function askForPlan(questions: Questions, homeserver: Homeserver, store: StorePlan): Promise<Plan> {
  const { config, domain, hasMas } = homeserver;
  const features = await askForFeatures(questions, homeserver, store);
  const masUrl =
    features.has('oidc') && hasMas ? await questions.ask('mas-url', "MAS's public address", baseUrl) : undefined;
  const needsDeny = doesLogins(features) || features.has('accounts') || questions.given('deny') !== undefined;
  return {
    ...homeserver,
    ...(await askForListener(questions, homeserver, features.has('lookup'))),
    store,
    features,
    deny: needsDeny
      ? wordsIn(
          await questions.text(
            'deny',
            'Your server admins and bots, as whom nobody may log in through the store',
            '@admin',
          ),
        )
      : ['@admin'],
    keepsLocalPasswords:
      features.has('login') && questions.given('keep-local-passwords') !== undefined && !hasNoPasswords(config),
    mail: features.has('mail') ? await askForMail(questions, domain) : undefined,
    oidc: features.has('oidc') ? { secret: newSecret(), masUrl } : undefined,
    adminToken: features.has('accounts')
      ? await questions.secret('admin-token-file', "a server admin's access token")
      : undefined,
    proxy: await questions.ask('proxy', `The reverse proxy: ${PROXIES.join(', ')}`, oneOf(...PROXIES), 'nginx'),
    port: await questions.ask('port', "The kit's own port", integer(1, 65_535), '8090'),
    secret: newSecret(),
  };
}
