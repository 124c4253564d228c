# A starting point: three replicas of a key-value store.
# Try it with `quorate check config/quorate.yaml`. Every key is in docs/config.md.
version: 1

listen:
  http: 127.0.0.1:7400 # the app sends its requests here
  admin: 127.0.0.1:7402 # probes, metrics and the status page

upstreams:
  store:
    nodes:
      - { id: a, address: "${NODE_A:-store-0.store:8080}" }
      - { id: b, address: "${NODE_B:-store-1.store:8080}" }
      - { id: c, address: "${NODE_C:-store-2.store:8080}" }

routes: # the first match wins
  # Two nodes must say the same, so one that is down, hung or wrong changes nothing.
  - name: read
    match: { method: GET, path: /kv/:key }
    upstream: store
    policy: agree
    allowPolicies: [first, collect] # a caller may ask for these with the quorate-policy header
    timeout: 2s

  # Answered when two nodes have taken it. The third still gets to finish.
  - name: write
    match: { method: [PUT, DELETE], path: /kv/:key }
    upstream: store
    policy: majority
    timeout: 5s
