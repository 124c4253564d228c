upstreams:
  store:
    nodes: [store-0.store:8080, store-1.store:8080, store-2.store:8080]
routes:
  - { name: store, upstream: store, policy: majority }
