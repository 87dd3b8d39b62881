# Keeps tenants off the nodes that have the taint runtime.lokiwager.io/reserved:NoSchedule, except through a slot of
# the shared stock. See "Reserve nodes for stock" in docs/stock.md.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - policy.yaml
