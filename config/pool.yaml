# Serves reads from the best 8 of many mirrors, each path from the same mirror. See docs/pool.md.
upstreams:
  mirrors:
    discovery:
      type: http
      url: ${MIRRORS_URL:-http://127.0.0.1:8500/mirrors.json}
      every: 30s
    pool:
      size: 8
      min: 3
      every: 10s
      mirror: 5% # of reads are also sent to a candidate, to measure it
      probe: # a mirror that gets this wrong takes no calls
        path: /known.json
        expect: reply.body.answer == 42

routes:
  - name: read
    match: { method: GET }
    upstream: mirrors
    policy: first
    select: { by: key, key: request.path, count: 1 }
    timeout: 5s
