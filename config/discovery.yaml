# Four ways to find the same three replicas. Keep the one that fits. See docs/discovery.md.
upstreams:
  pods:
    discovery: { type: kubernetes, service: store, port: http }
    size: 3 # a pod that is missing still counts, so a lone survivor is no majority
  named:
    discovery: { type: dns, name: store, port: 8080, every: 5s }
    size: 3
  listed:
    discovery: { type: file, path: nodes.json }
    size: 3
  registered:
    discovery:
      type: http
      url: ${REGISTRY_URL:-http://127.0.0.1:8500/v1/catalog/service/store}
      every: 30s
      list: 'body.map(s, s.Address + ":" + string(s.ServicePort))'
    size: 3

routes:
  - { match: { path: /pods/* }, upstream: pods }
  - { match: { path: /named/* }, upstream: named }
  - { match: { path: /listed/* }, upstream: listed }
  - { match: { path: /registered/* }, upstream: registered }
