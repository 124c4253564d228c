- { op: move, from: /spec/template/spec/initContainers/0, path: /spec/template/spec/containers/0 }
- { op: remove, path: /spec/template/spec/initContainers }
- { op: remove, path: /spec/template/spec/containers/0/restartPolicy }
# The kubelet starts the next container only when this hook has returned.
- op: add
  path: /spec/template/spec/containers/0/lifecycle
  value:
    postStart:
      exec:
        command: [timeout, "60", sh, -c, until quorate status; do sleep 1; done]
# All containers get SIGTERM at once, so the sidecar serves on while the app stops.
- op: add
  path: /spec/template/spec/containers/0/env
  value:
    - { name: SHUTDOWN_DELAY, value: 10s }
