# The median of three price feeds, so that one wild feed cannot move the price.
upstreams:
  feeds:
    nodes:
      - { id: a, address: "${NODE_A:-feed-0.feed:8080}" }
      - { id: b, address: "${NODE_B:-feed-1.feed:8080}" }
      - { id: c, address: "${NODE_C:-feed-2.feed:8080}" }

routes:
  - name: price
    match: { method: GET, path: /price/:symbol }
    upstream: feeds
    policy:
      type: reduce # needs all three, since the median of two is their mean
      fields:
        price: { median: reply.body.price }
        low: { min: reply.body.price }
        high: { max: reply.body.price }
    timeout: 1s
