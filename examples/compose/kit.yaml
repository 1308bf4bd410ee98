matrix:
  domain: localhost # Synapse's server_name
  v2: false # the proxy has no rules for the identity service

server:
  hostname: 0.0.0.0 # other containers cannot reach the default, 127.0.0.1
  internal:
    secret: ${KIT_SECRET}

homeserver:
  url: http://synapse:8008

auth:
  deny: ['@admin'] # no store may log in as these

# Made-up people. Put your own store in their place.
memory:
  enabled: true
  identities:
    - { username: kim.park, displayName: Kim Park, password: '${DEMO_PASSWORD}' }
    - { username: leon.marchand, displayName: Léon Marchand, password: '${DEMO_PASSWORD}' }
    - { username: amara.okafor, displayName: Amara Okafor, password: '${DEMO_PASSWORD}' }
