# One team's namespace. List this folder in a kustomization that sets `namespace`, and patch the quota.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tenant
resources:
  - namespace.yaml
  - quota.yaml
  - limit-range.yaml
  - network-policy.yaml
