# The REST API and the storage proxy, from an image built with the Dockerfile.
# Name your image in your own kustomization: images: [{ name: gpu-runtime, newName: ..., newTag: ... }]
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
