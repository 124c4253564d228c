# Give each node its own part of one request: POST /blobs/x {"parts": [p0, p1, p2]} sends p0 to a, and so on.
upstreams:
  disks:
    nodes:
      - { id: a, address: "${NODE_A:-disk-0.disk:8080}" }
      - { id: b, address: "${NODE_B:-disk-1.disk:8080}" }
      - { id: c, address: "${NODE_C:-disk-2.disk:8080}" }

routes:
  - name: scatter
    match: { method: POST, path: /blobs/:name }
    upstream: disks
    policy: all
    interceptors:
      - { type: allow, when: "size(request.body.parts) == size" }
      - type: mapRequest
        path: "'/parts/' + urlEncode(request.params.name)"
        body: request.body.parts[node.index]
        metadata:
          x-part: { expr: node.index }
