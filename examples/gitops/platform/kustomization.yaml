# The install in wave 0, and the pools in wave 1.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../../manifests
  - pools.yaml
