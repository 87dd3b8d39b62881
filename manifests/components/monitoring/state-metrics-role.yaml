apiVersion: v1
kind: ServiceAccount
metadata:
  name: gpu-runtime-state-metrics
  namespace: gpu-runtime-system
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: gpu-runtime-state-metrics
rules:
  - apiGroups: [runtime.lokiwager.io]
    resources: [gpustockpools, gpuunits, gpustorages]
    verbs: [list, watch]
  # It finds each kind's resource name there.
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    verbs: [list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: gpu-runtime-state-metrics
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: gpu-runtime-state-metrics }
subjects:
  - { kind: ServiceAccount, name: gpu-runtime-state-metrics, namespace: gpu-runtime-system }
