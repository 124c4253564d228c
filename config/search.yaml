# Top-k search: each shard gives its best hits, and the app gets the best ten of all.
upstreams:
  shards:
    nodes:
      - { id: a, address: "${NODE_A:-search-0.search:9200}" }
      - { id: b, address: "${NODE_B:-search-1.search:9200}" }
      - { id: c, address: "${NODE_C:-search-2.search:9200}" }

routes:
  - name: search
    match: { method: GET, path: /search }
    upstream: shards
    policy:
      type: merge
      # Wait for every shard, but answer without one that fails. quorate-votes then says 2/3.
      quorum: majority
      lists:
        hits: { uniqueBy: item.id, sortBy: item.score, descending: true, limit: 10 }
    timeout: 1s
