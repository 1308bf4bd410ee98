import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { endsLocalPasswords, needsModule } from './homeserver-config.js';
import type { Plan } from './plan.js';
import { SYNAPSE_FILE } from './synapse-config.js';

/** Whole paths. */
export interface Places {
  readonly config: string;
  readonly synapse: string;
  readonly proxy: string;
  readonly mas: string;
  readonly module: string;
  readonly serviceInstaller: string;
}

const DEBIAN_PIP = '/opt/venvs/matrix-synapse/bin/pip';

const quoted = (path: string): string => (/^[\w@%+=:,./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);

const wellKnown = ({ domain, publicUrl }: Plan): string[] => [
  `Clients read https://${domain}/.well-known/matrix/client. If you serve that yourself, take its rule out of that file,`,
  `and add "m.identity_server": {"base_url": "${publicUrl}"} to yours.`,
];

function synapseStep({ config }: Plan, file: string): string[] {
  if (!config) return [`Copy ${file} to Synapse's conf.d, where only Synapse may read it, and restart Synapse.`];
  const { folder, hasConfD, key } = config;
  const access = key ? `-m ${(key.mode & 0o640).toString(8)} -o ${key.uid} -g ${key.gid}` : '-m 600 -o matrix-synapse';
  const install = `$ install ${access} ${quoted(file)} ${quoted(join(folder, '/'))}`;
  return hasConfD
    ? ['Give Synapse its settings, and restart it:', install]
    : [
        'Give Synapse its settings, add the second line to its command line, and restart it:',
        install,
        `-c ${quoted(join(folder, SYNAPSE_FILE))}`,
      ];
}

/** Otherwise people log in to one account, and are found and invited as another. */
const keycloakStep = ({ hasMas }: Plan): string[] => [
  `People log in at Keycloak itself. See that ${hasMas ? "MAS's" : "Synapse's"} provider for it makes the same IDs as the kit:`,
  `${hasMas ? 'claims_imports.localpart.template' : 'user_mapping_provider.config.localpart_template'}: '{{ user.preferred_username }}'`,
  'If your accounts have other IDs, set keycloak.attribute.id to the attribute that holds them.',
];

/** What is left to do by hand: each a sentence, and then its commands or lines. */
export function stepsFor(plan: Plan, places: Places): string[][] {
  const { features, proxy, store, oidc } = plan;
  const kit = (command: string): string => `$ npx matrix-identity-kit ${command} -c ${quoted(places.config)}`;
  const include = {
    nginx: `include "${places.proxy}";`,
    apache: `Include "${places.proxy}"`,
    caddy: `import "${places.proxy}"`,
  }[proxy];
  const hasRules = features.has('search') || features.has('lookup') || oidc !== undefined;
  const steps = [
    store.kind === 'keycloak' && keycloakStep(plan),
    features.has('accounts') && [
      'See what the kit would do to accounts. Run this as soon as Synapse can be reached at homeserver.url:',
      kit('sync --dry-run'),
    ],
    ['Start the kit, and leave it running. The last step makes it a service.', kit('serve')],
    hasRules && [
      `Put this line above Synapse's rules in your ${proxy} site, and reload ${proxy}:`,
      include,
      ...(features.has('lookup') ? wellKnown(plan) : []),
    ],
    oidc?.masUrl !== undefined && [`Join ${places.mas} with MAS's config, and restart MAS.`],
    needsModule(plan) && [
      "Install the module, with the pip of Synapse's own environment:",
      `$ ${existsSync(DEBIAN_PIP) ? DEBIAN_PIP : 'pip'} install ${quoted(places.module)}`,
    ],
    endsLocalPasswords(plan) && [
      'Log in as your server admin now, and stay logged in. The next step ends the passwords that Synapse itself keeps.',
      'To keep them, take localdb_enabled out of the file first.',
    ],
    synapseStep(plan, places.synapse),
    [
      `Try every link. ${store.checksPasswords ? 'Add --user NAME to try a login too. ' : ''}It says what to mend:`,
      kit('check'),
    ],
    [
      'If you want it as a systemd service, stop the kit, and run this as root:',
      `sh ${quoted(places.serviceInstaller)} ${quoted(places.config)}`,
    ],
  ];
  return steps.filter((step) => step !== false);
}
