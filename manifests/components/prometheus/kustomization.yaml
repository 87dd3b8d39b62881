# Lets the hooks read GPU usage from Prometheus; see docs/idle-gpus.md. List it after own-image.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - network-policy.yaml
patches:
  - path: credentials.yaml
