/** The files for Synapse's conf.d and for MAS. */
import { type Block, commentedYaml } from './commented-yaml.js';
import { issuerOf, MAS_PROVIDER } from './kit-config.js';
import type { Plan } from './plan.js';
import { listAt, mappingAt, MODULE, moduleIn } from './synapse-config.js';

const SCOPES = ['openid', 'profile', 'email'];

/** One that is there already needs the new secret. */
export const needsModule = (plan: Plan): boolean =>
  plan.features.has('login') || plan.features.has('lookup') || moduleIn(plan.config) !== undefined;
export const endsLocalPasswords = ({ features, keepsLocalPasswords }: Plan): boolean =>
  features.has('login') && !keepsLocalPasswords;

const providerFor = (publicUrl: string, secret: string): object => ({
  idp_id: 'kit',
  idp_name: 'Company login',
  issuer: issuerOf(publicUrl),
  client_id: 'synapse',
  client_secret: secret,
  scopes: SCOPES,
  pkce_method: 'always',
  allow_existing_users: true,
  user_mapping_provider: {
    config: {
      localpart_template: '{{ user.username }}',
      display_name_template: '{{ user.name }}',
      email_template: '{{ user.email }}',
    },
  },
});

/** A key here replaces Synapse's own whole, so what that holds is carried over. */
export function synapseConfig(plan: Plan): string {
  const { features, publicUrl, oidc, ownListener, secret, port } = plan;
  const old = plan.config?.settings ?? {};
  const others = (key: string, field: string, ours: string): unknown[] =>
    listAt(old[key]).filter((entry) => mappingAt(entry)[field] !== ours);
  const module = {
    module: MODULE,
    config: {
      ...mappingAt(moduleIn(plan.config)?.config),
      secret_path: undefined,
      url: `http://127.0.0.1:${port}`,
      secret,
      login: features.has('login'),
    },
  };
  const listener = {
    port: ownListener,
    bind_addresses: ['127.0.0.1'],
    type: 'http',
    x_forwarded: true,
    resources: [{ names: ['client', 'federation'] }],
  };
  const carried = plan.config
    ? 'What those held is repeated here, so change it here from now on.'
    : 'If you have any of them, join the two.';
  const blocks: Block[] = [
    [
      'Asks the kit about logins and invites.',
      needsModule(plan) && { modules: [...others('modules', 'module', MODULE), module] },
    ],
    [
      'Otherwise a password that somebody sets in their client goes on working after they have left the store.',
      features.has('login') && {
        password_config: {
          ...mappingAt(old.password_config),
          enabled: true,
          ...(endsLocalPasswords(plan) && { localdb_enabled: false }),
        },
      },
    ],
    [
      "By default, Synapse's own rows go missing from fast searches.",
      features.has('search') && !old.rc_user_directory && { rc_user_directory: { per_second: 10, burst_count: 200 } },
    ],
    ['The address that clients use.', old.public_baseurl === undefined && { public_baseurl: `${publicUrl}/` }],
    [
      `Tells clients whom to ask about an e-mail address.${typeof old.default_identity_server === 'string' ? ` It was ${old.default_identity_server}.` : ''}`,
      features.has('lookup') && { default_identity_server: publicUrl },
    ],
    [
      'The last is for the kit alone. Do not point the reverse proxy at it.',
      ownListener !== undefined && { listeners: [...listAt(old.listeners), listener] },
    ],
    [
      "The kit's login page. Synapse needs the Python package authlib for it.",
      oidc &&
        oidc.masUrl === undefined && {
          oidc_providers: [...others('oidc_providers', 'idp_id', 'kit'), providerFor(publicUrl, oidc.secret)],
        },
    ],
  ];
  const isWritten = (key: string): boolean => blocks.some(([, keys]) => keys && key in keys);
  const kept = Object.entries(plan.config?.earlier ?? {}).filter(([key]) => !isWritten(key));
  return commentedYaml(
    `For matrix-identity-kit. Each key here replaces the same key in Synapse's other files.\n${carried}`,
    [...blocks, ['From the file that this one replaces.', kept.length > 0 && Object.fromEntries(kept)]],
  );
}

export function masConfig({ publicUrl }: Plan, secret: string): string {
  const provider = {
    id: MAS_PROVIDER,
    issuer: issuerOf(publicUrl),
    human_name: 'Company login',
    client_id: 'mas',
    client_secret: secret,
    token_endpoint_auth_method: 'client_secret_basic',
    scope: SCOPES.join(' '),
    pkce_method: 'always',
    additional_authorization_parameters: { login_hint: '{{ params.login_hint }}' },
    claims_imports: {
      skip_confirmation: true,
      localpart: { action: 'require', on_conflict: 'set' },
      displayname: { action: 'force' },
      email: { action: 'force' },
    },
  };
  return commentedYaml("For matrix-identity-kit. Join this with MAS's config.", [
    [
      "The kit's login page. With on_conflict, it enters an account that exists already.",
      { upstream_oauth2: { providers: [provider] } },
    ],
  ]);
}
