# matrix-identity-kit serve -c examples/exec/login.yaml
matrix: { domain: example.org }
server: { internal: { secret: '${KIT_SECRET}' } }
exec:
  auth:
    enabled: true
    command: ./login.sh
    input: { type: plain }
    env: { PASSWORD_FILE: passwords.txt } # a made-up kim, with the password kim-password
