server_name: localhost
public_baseurl: http://127.0.0.1:8080
report_stats: false

listeners:
  - port: 8008
    bind_addresses: [0.0.0.0]
    type: http
    x_forwarded: true
    resources: [{ names: [client] }]

database: { name: sqlite3, args: { database: /data/homeserver.db } }
media_store_path: /data/media
signing_key_path: /data/signing.key

# No other server can reach "localhost", so this one talks to none.
federation_domain_whitelist: []
trusted_key_servers: []

# The default allows about one search a minute after the first 200.
rc_user_directory: { per_second: 10, burst_count: 200 }

modules:
  - module: matrix_identity_kit.Bridge
    config:
      url: http://kit:8090
      secret_path: /run/secrets/kit_secret

password_config:
  localdb_enabled: false # only the stores' passwords work
