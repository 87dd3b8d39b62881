# What a tenant's folder may hold: no pools, and nothing of the whole cluster but its namespace.
apiVersion: argoproj.io/v1alpha1
kind: AppProject
metadata:
  name: gpu-tenants
spec:
  sourceRepos:
    - https://git.example.com/platform/gpu-runtime.git
  destinations:
    - { server: https://kubernetes.default.svc, namespace: team-* }
  clusterResourceWhitelist:
    - { group: "", kind: Namespace }
  namespaceResourceBlacklist:
    - { group: runtime.lokiwager.io, kind: GPUStockPool }
