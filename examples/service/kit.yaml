# Edit this, then run: matrix-identity-kit check -c kit.yaml
# A line that starts with "# " and holds a key can be switched on as it is. The manual lists every key.

matrix:
  domain: example.org # Synapse's server_name
  # defaultCountry: DE # for phone numbers that are stored without a country code

server:
  hostname: 127.0.0.1
  port: 8090
  # publicUrl: https://matrix.example.org # lets "check" try your reverse proxy
  internal:
    secret: ${KIT_SECRET} # the Synapse module and Prometheus send this

homeserver:
  url: http://127.0.0.1:8008 # Synapse's own port, not the public address
  # indexUsers: true # makes every local account findable
  # adminToken: ${SYNAPSE_TOKEN} # which that needs

auth:
  deny: ['@admin'] # no store may log in as these

directory:
  visibility: all # or shared-role
  # hide: ['@telegram_*']

index:
  refresh: 5m # the time between listings
  # engine: opensearch # to share one index between several kits
  # url: http://127.0.0.1:9200

storage:
  path: /var/lib/matrix-identity-kit # tokens and the pepper of the identity service

# The stores, in order of precedence.

rest:
  enabled: true
  host: https://hr.example.org
  # headers: { Authorization: 'Bearer ${HR_TOKEN}' }
  # endpoints: { list: /users } # for forgiving search and hashed lookup

# ldap:
#   enabled: true
#   connection:
#     host: ldaps://ldap.example.org
#     bindDn: cn=matrix,dc=example,dc=org
#     bindPassword: ${LDAP_PASSWORD}
#     baseDn: ou=people,dc=example,dc=org
#   attribute: { uid: { value: uid }, name: cn }

# sql:
#   enabled: true
#   type: postgresql
#   connection: //db.example.org/hr?user=matrix
#   password: ${HR_PASSWORD}
#   list: { query: 'SELECT login AS uid, name AS display_name, email FROM staff' }
