apiVersion: apps/v1
kind: Deployment
metadata:
  name: app
spec:
  selector:
    matchLabels: { app: app }
  template:
    metadata:
      labels: { app: app }
    spec:
      automountServiceAccountToken: false
      # The app's own time to stop, and then the sidecar's shutdown.grace of 25s.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        seccompProfile: { type: RuntimeDefault }
      initContainers:
        - name: quorate
          image: quorate
          # A native sidecar: the app starts once the startup probe passes, and is stopped first.
          restartPolicy: Always
          args: [run, --config, /etc/quorate/quorate.yaml]
          ports:
            - { name: quorate-admin, containerPort: 7402 }
          startupProbe:
            httpGet: { path: /healthz, port: 7402 }
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            httpGet: { path: /readyz, port: 7402 }
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            httpGet: { path: /healthz, port: 7402 }
            timeoutSeconds: 5
          volumeMounts:
            - { name: quorate-config, mountPath: /etc/quorate, readOnly: true }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 256Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      containers:
        - name: app
          image: curlimages/curl:8.11.1
          command:
            - sh
            - -c
            - |
              trap 'exit 0' TERM
              while true; do
                curl -sS -w '\n' -X PUT --json "{\"value\": \"hello\", \"version\": $(date +%s)}" 127.0.0.1:7400/kv/greeting
                curl -sS -w '\n' 127.0.0.1:7400/kv/greeting
                sleep 1
              done
          resources:
            requests: { cpu: 10m, memory: 16Mi }
            limits: { memory: 32Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes:
        - name: quorate-config
          configMap: { name: quorate }
