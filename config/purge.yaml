# Purge a path from every cache. The call fails, naming the caches, unless each one has dropped it.
upstreams:
  caches:
    nodes:
      - { id: a, address: "${NODE_A:-cache-0.cache:8080}" }
      - { id: b, address: "${NODE_B:-cache-1.cache:8080}" }
      - { id: c, address: "${NODE_C:-cache-2.cache:8080}" }

routes:
  - name: purge
    match: { method: PURGE }
    upstream: caches
    policy: all
    # A cache that never had the path is as good as purged.
    success: reply.status < 300 || reply.status == 404
    interceptors:
      # Purging twice does no harm, so even a request that may have arrived is tried again.
      - { type: retry, attempts: 3, backoff: 50ms, idempotent: true }
    timeout: 3s
