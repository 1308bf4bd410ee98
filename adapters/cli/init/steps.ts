import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { endsLocalPasswords, needsModule } from './homeserver-config.js';
import type { Plan } from './plan.js';

/** Whole paths. */
export interface Places {
  readonly config: string;
  readonly synapse: string;
  readonly proxy: string;
  readonly mas: string;
  readonly module: string;
}

const DEBIAN_PIP = '/opt/venvs/matrix-synapse/bin/pip';

const quoted = (path: string): string => (/^[\w@%+=:,./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);

/** What is left to do by hand: each a sentence, and then its commands or lines. */
export function stepsFor(plan: Plan, places: Places): string[][] {
  const { config, features, proxy, store, oidc } = plan;
  const kit = (command: string): string => `$ npx matrix-identity-kit ${command} -c ${quoted(places.config)}`;
  const include = {
    nginx: `include "${places.proxy}";`,
    apache: `Include "${places.proxy}"`,
    caddy: `import "${places.proxy}"`,
  }[proxy];
  const hasRules = features.has('search') || features.has('lookup') || oidc !== undefined;
  const steps = [
    features.has('accounts') && [
      'See what the kit would do to accounts. Run this as soon as Synapse can be reached at homeserver.url:',
      kit('sync --dry-run'),
    ],
    ['Start the kit, and leave it running. The manual shows how to make it a service.', kit('serve')],
    hasRules && [`Put this line above Synapse's rules in your ${proxy} site, and reload ${proxy}:`, include],
    oidc?.masUrl !== undefined && [`Join ${places.mas} with MAS's config, and restart MAS.`],
    needsModule(plan) && [
      "Install the module, with the pip of Synapse's own environment:",
      `$ ${existsSync(DEBIAN_PIP) ? DEBIAN_PIP : 'pip'} install ${quoted(places.module)}`,
    ],
    endsLocalPasswords(plan) && [
      "Log in as your server admin now, and stay logged in. The next step ends every password but the store's.",
      'To keep them, take localdb_enabled out of the file first.',
    ],
    config?.folder === undefined
      ? [
          `Let Synapse read ${places.synapse}, which may hold secrets. Add this to its command line, and restart it:`,
          `-c ${quoted(places.synapse)}`,
        ]
      : [
          'Give Synapse its settings, and restart it:',
          `$ install -m 600 -o ${config.owner ?? 'matrix-synapse'} ${quoted(places.synapse)} ${quoted(join(config.folder, '/'))}`,
        ],
    [
      `Try every link. ${store.checksPasswords ? 'Add --user NAME to try a login too. ' : ''}It says what to mend:`,
      kit('check'),
    ],
  ];
  return steps.filter((step) => step !== false);
}
