/** kit.yaml, and the files with its secrets. */
import { isLoopback } from '../../wire/loopback.js';
import { commentedYaml } from './commented-yaml.js';
import { doesLogins, type Homeserver, type Plan } from './plan.js';
import { fromFile, STORE_SECRET, type StorePlan } from './stores.js';

/** MAS wants a ULID for each provider. Any will do. */
export const MAS_PROVIDER = '01JB0000000000000000000K1T';

export const issuerOf = (publicUrl: string): string => `${new URL(publicUrl).origin}/oidc`;

/** A login that nothing leads to is a fault to `check`. */
export const storeKeys = ({ kind, section, withoutLogin }: StorePlan, hasLogins: boolean): object => ({
  [kind]: { enabled: true, ...section, ...(hasLogins ? {} : withoutLogin) },
});

/** Names are escaped only where the kit does the logins, and no such account can exist already. */
export const realmOf = (
  { domain, config }: Homeserver,
  hasLogins: boolean,
): { domain: string; escapeReservedNames?: true } => ({
  domain,
  escapeReservedNames: (hasLogins && !config?.settings.allow_underscore_prefixed_localpart) || undefined,
});

export const secretsOf = (plan: Plan): Record<string, string | undefined> => ({
  'kit.secret': plan.secret,
  [STORE_SECRET]: plan.store.secret,
  'smtp.secret': plan.mail?.password,
  'oidc.secret': plan.oidc?.secret,
  'admin-token.secret': plan.adminToken,
});

function mailKeys({ smtp, from, password, clientUrl }: NonNullable<Plan['mail']>): object {
  const isDirect = smtp.protocol === 'smtps:';
  const connector = {
    host: smtp.hostname.replace(/^\[|\]$/g, ''),
    port: Number(smtp.port || (isDirect ? 465 : 587)),
    tls: isDirect ? 3 : isLoopback(smtp.hostname) ? 0 : 2,
    login: decodeURIComponent(smtp.username) || undefined,
    password: password === undefined ? undefined : fromFile('smtp.secret'),
  };
  return {
    'threepid.medium.email': { identity: { from }, 'connectors.smtp': connector },
    invite: { clientUrl, notify: true },
  };
}

function oidcKeys({ masUrl }: NonNullable<Plan['oidc']>, { publicUrl, config }: Plan): object {
  const own = config?.settings.public_baseurl;
  const synapse = typeof own === 'string' ? own.replace(/\/+$/, '') : publicUrl;
  const redirect =
    masUrl === undefined ? `${synapse}/_synapse/client/oidc/callback` : `${masUrl}/upstream/callback/${MAS_PROVIDER}`;
  const client = {
    id: masUrl === undefined ? 'synapse' : 'mas',
    secret: fromFile('oidc.secret'),
    redirectUris: [redirect],
  };
  return { oidc: { issuer: issuerOf(publicUrl), clients: [client] } };
}

export function kitConfig(plan: Plan, schema: string): string {
  const { publicUrl, port, store, features, mail, oidc, adminToken } = plan;
  const hasLogins = doesLogins(features);
  const matrix = realmOf(plan, hasLogins);
  return commentedYaml(
    `yaml-language-server: $schema=${schema}\nAfter a change, run "matrix-identity-kit check". The manual's reference lists every key.`,
    [
      [
        `The domain is Synapse's server_name.${matrix.escapeReservedNames ? ' Escaping gives an account to names that it would refuse, such as staff numbers.' : ''}`,
        { matrix },
      ],
      [
        "The kit listens on loopback only. Synapse's module proves itself with the secret.",
        { server: { hostname: '127.0.0.1', port, publicUrl, internal: { secret: fromFile('kit.secret') } } },
      ],
      [
        "Synapse's own port, not the public address.",
        { homeserver: { url: plan.synapseUrl, adminToken: adminToken && fromFile('admin-token.secret') } },
      ],
      [
        'Nobody can log in as these through the store. Put every server admin and bot here.',
        { auth: { deny: plan.deny } },
      ],
      [
        'Your people. Settle their IDs before anybody logs in, since an account cannot be renamed.',
        storeKeys(store, hasLogins),
      ],
      ['What the kit must remember. Back it up.', { storage: { path: 'state' } }],
      [
        'Invites for guests. With notify, your own people are also told of an invite before their first login.',
        mail && mailKeys(mail),
      ],
      ['The login page. It has no second factor.', oidc && oidcKeys(oidc, plan)],
      [
        'Locks the accounts of those who leave the store. Read "matrix-identity-kit sync --dry-run" first.',
        features.has('accounts') && { accounts: { leavers: 'lock', update: ['name', 'email', 'avatar'] } },
      ],
    ],
  );
}
