# Metacontroller itself, tuned for GPU Runtime. Apply it before the install, which needs its CRDs.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - https://github.com/metacontroller/metacontroller//manifests/production?ref=v4.17.2
patches:
  - path: tuning.yaml
