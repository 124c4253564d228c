apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [store.yaml, app.yaml]
configMapGenerator:
  - name: quorate
    files: [quorate.yaml]
    # The name stays, so a change is reloaded in place and no pod restarts.
    options: { disableNameSuffixHash: true }
images:
  # No image is published: build the Dockerfile, and put the name that you pushed it under in newName.
  - { name: quorate, newName: quorate, newTag: 0.1.0 }
