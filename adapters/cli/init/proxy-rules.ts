/** The reverse proxy's rules for each feature. `npm run generate` copies them into the manual. */

export const PROXIES = ['nginx', 'apache', 'caddy'] as const;
export type Proxy = (typeof PROXIES)[number];

/** Each as `host:port`. */
export interface Upstreams {
  readonly kit: string;
  readonly synapse: string;
}

const SEARCH_AND_PROFILES = '^/_matrix/client/((r0|v3|unstable)/user_directory/search|(r0|v3)/profile/.+)$';

export const proxyRules = ({
  kit,
  synapse,
}: Upstreams): Record<'directory' | 'identity' | 'oidc', Record<Proxy, string>> => ({
  directory: {
    nginx: `location ~ ${SEARCH_AND_PROFILES} {
    proxy_pass http://${kit};
    proxy_set_header Host $host;
    proxy_set_header X-Forwarded-For $remote_addr;
    proxy_set_header X-Forwarded-Proto $scheme;
}`,
    apache: `ProxyPreserveHost on
AllowEncodedSlashes NoDecode
<IfModule headers_module>
    RequestHeader set X-Forwarded-Proto expr=%{REQUEST_SCHEME}
</IfModule>
ProxyPassMatch "${SEARCH_AND_PROFILES}" "http://${kit}" nocanon`,
    caddy: `@kit path_regexp ${SEARCH_AND_PROFILES}
handle @kit {
    reverse_proxy ${kit}
}`,
  },
  identity: {
    nginx: `location ^~ /_matrix/identity/ {
    proxy_pass http://${kit};
    proxy_set_header X-Forwarded-For $remote_addr;
    client_max_body_size 2m;
}

location = /.well-known/matrix/client {
    proxy_pass http://${synapse};
}`,
    apache: `<Location "/_matrix/identity/">
    ProxyPass "http://${kit}/_matrix/identity/" nocanon
</Location>

ProxyPass "/.well-known/matrix/client" "http://${synapse}/.well-known/matrix/client"`,
    caddy: `handle /_matrix/identity/* {
    reverse_proxy ${kit}
}

reverse_proxy /.well-known/matrix/client ${synapse}`,
  },
  oidc: {
    nginx: `location ^~ /oidc/ {
    proxy_pass http://${kit};
    proxy_set_header X-Forwarded-For $remote_addr;
}`,
    apache: `ProxyPass "/oidc/" "http://${kit}/oidc/" nocanon`,
    caddy: `handle /oidc/* {
    reverse_proxy ${kit}
}`,
  },
});
