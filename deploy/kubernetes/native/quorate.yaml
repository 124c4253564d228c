listen:
  # Probes come to the pod's IP. Calls stay on loopback, at 127.0.0.1:7400.
  admin: 0.0.0.0:7402
shutdown:
  delay: ${SHUTDOWN_DELAY:-0s}
upstreams:
  store:
    nodes: [store-0.store:8080, store-1.store:8080, store-2.store:8080]
    health: { path: /healthz, every: 2s }
routes:
  - name: read
    match: { method: GET, path: /kv/:key }
    upstream: store
    policy: { type: newest, by: reply.body.version }
  - name: write
    match: { method: PUT, path: /kv/:key }
    upstream: store
    policy: majority
