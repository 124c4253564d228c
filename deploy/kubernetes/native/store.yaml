apiVersion: v1
kind: Service
metadata:
  name: store
spec:
  clusterIP: None
  # Each replica gets its DNS name before it is ready, so that a cold cluster can start.
  publishNotReadyAddresses: true
  selector: { app: store }
  ports:
    - { name: http, port: 8080 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: store
spec:
  serviceName: store
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: store }
  template:
    metadata:
      labels: { app: store }
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: store }
      containers:
        - name: replica
          image: quorate
          args: [demo, replica, --listen, "0.0.0.0:8080"]
          ports:
            - { name: http, containerPort: 8080 }
          readinessProbe:
            httpGet: { path: /healthz, port: http }
          resources:
            requests: { cpu: 50m, memory: 64Mi }
            limits: { memory: 128Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: store
spec:
  # Draining a host never takes the majority.
  minAvailable: 2
  selector:
    matchLabels: { app: store }
