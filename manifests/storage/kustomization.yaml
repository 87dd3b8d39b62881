# Admission policies that keep volumes from being deleted by accident.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - storages.yaml
  - volumes.yaml
  - namespaces.yaml
  - definitions.yaml
