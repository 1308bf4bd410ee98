# Synapse, the kit and nginx, with made-up people. See docs/container.md.
name: matrix-identity-kit-example

x-synapse: &synapse
  image: ghcr.io/element-hq/synapse:v1.163.2
  environment:
    SYNAPSE_CONFIG_PATH: /config/homeserver.yaml
    SYNAPSE_SERVER_NAME: localhost
    SYNAPSE_REPORT_STATS: 'no'
    PYTHONPATH: /module # the module needs nothing but Synapse, so it need not be installed
  volumes:
    - synapse:/data
    - ./homeserver.yaml:/config/homeserver.yaml:ro
    - ../../adapters/synapse/module:/module:ro
  secrets: [kit_secret]

services:
  kit:
    build: ../..
    init: true
    stop_grace_period: 20s # the kit answers the requests in flight for up to 15 s
    restart: unless-stopped
    environment:
      KIT_SECRET: ${KIT_SECRET:?write .env first, as docs/container.md says}
      DEMO_PASSWORD: ${DEMO_PASSWORD:?write .env first, as docs/container.md says}
    volumes:
      - kit:/data
      - ./kit.yaml:/data/kit.yaml:ro

  # Hands the new volume to Synapse's user, and makes the signing key. It keeps a key that is there.
  synapse-keys:
    <<: *synapse
    command: generate

  synapse:
    <<: *synapse
    restart: unless-stopped
    depends_on:
      synapse-keys: { condition: service_completed_successfully }

  proxy:
    image: docker.io/library/nginx:stable
    restart: unless-stopped
    ports: ['127.0.0.1:8080:8080']
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
    # nginx looks names up only at its start, and a new container may have a new address.
    depends_on:
      kit: { condition: service_healthy, restart: true }
      synapse: { condition: service_healthy, restart: true }

secrets:
  kit_secret: { environment: KIT_SECRET }

volumes:
  kit:
  synapse:
