# matrix-identity-kit serve -c examples/exec/store.yaml
matrix: { domain: example.org }
server: { internal: { secret: '${KIT_SECRET}' } }
homeserver: { url: 'http://127.0.0.1:8008' }
exec:
  enabled: true
  auth: { command: ./store.py, args: [login], input: json, output: json, persistent: true }
  directory.search.byName: { command: ./store.py, args: [search], input: json, persistent: true }
  identity.lookup.bulk: { command: ./store.py, args: [lookup], input: json, persistent: true }
  profile:
    displayName: &profile { command: ./store.py, args: [profile], input: { type: json } }
    threePid: *profile
    role: *profile
  list: { command: ./store.py, args: [list] }
