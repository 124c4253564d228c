# The same pods for clusters without native sidecars (before Kubernetes 1.29).
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../native]
patches:
  - target: { kind: Deployment, name: app }
    path: sidecar-first.yaml
