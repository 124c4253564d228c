# Read the freshest copy among a majority, and bring stale replicas up to date in the background.
upstreams:
  store:
    nodes:
      - { id: a, address: "${NODE_A:-store-0.store:8080}" }
      - { id: b, address: "${NODE_B:-store-1.store:8080}" }
      - { id: c, address: "${NODE_C:-store-2.store:8080}" }

routes:
  - name: read
    match: { method: GET, path: /kv/:key }
    upstream: store
    policy: { type: newest, by: reply.body.version }
    # The replicas must ignore a write whose version is older than the one they hold.
    repair: { method: PUT, path: request.path, body: reply.body }

  - name: write
    match: { method: PUT, path: /kv/:key }
    upstream: store
    policy: majority
