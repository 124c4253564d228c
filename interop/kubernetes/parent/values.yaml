quorate:
  config:
    upstreams:
      store:
        discovery: { type: kubernetes, service: store, port: http }
        size: 3
    routes:
      - { name: store, upstream: store, policy: majority }
  monitoring:
    podMonitor: { enabled: true }
