# matrix-identity-kit search -c examples/custom-store/kit.yaml soren
matrix: { domain: example.org }
stores:
  - { module: ./staff-store.js, options: { file: staff.json } }
