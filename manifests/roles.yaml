apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: gpu-runtime-view
  labels:
    rbac.authorization.k8s.io/aggregate-to-view: "true"
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
    rbac.authorization.k8s.io/aggregate-to-admin: "true"
rules:
  - apiGroups: [runtime.lokiwager.io]
    resources: [gpustockpools, gpuunits, gpustorages]
    verbs: [get, list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: gpu-runtime-edit
  labels:
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
    rbac.authorization.k8s.io/aggregate-to-admin: "true"
rules:
  - apiGroups: [runtime.lokiwager.io]
    resources: [gpuunits, gpustorages]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
---
# Not aggregated: a pool's pods queue ahead of everyone's, so making pools is the platform's right.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: gpu-runtime-stock-admin
rules:
  - apiGroups: [runtime.lokiwager.io]
    resources: [gpustockpools]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [runtime.lokiwager.io]
    resources: [gpustockpools/scale]
    verbs: [get, update, patch]
  # The gateway locks an operation with a Lease, as its caller.
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, delete]
