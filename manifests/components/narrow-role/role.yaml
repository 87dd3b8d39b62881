apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: metacontroller
rules:
  # Metacontroller's own needs.
  - apiGroups: [metacontroller.k8s.io]
    resources: [compositecontrollers, decoratorcontrollers, controllerrevisions]
    verbs: [get, list, watch]
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    verbs: [get, list, watch]
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [get, list, watch]
  - apiGroups: [""]
    resources: [events]
    verbs: [create, patch]
  # Parents: it reads them and writes only their status.
  - apiGroups: [runtime.lokiwager.io]
    resources: [gpustockpools, gpuunits, gpustorages]
    verbs: [get, list, watch]
  # Admission knows Metacontroller by its right to update gpuunits/status in every namespace.
  # Where owner references are policed, blocking an owner's deletion takes its finalizers.
  - apiGroups: [runtime.lokiwager.io]
    resources:
      - gpustockpools/status
      - gpuunits/status
      - gpustorages/status
      - gpustockpools/finalizers
      - gpuunits/finalizers
      - gpustorages/finalizers
    verbs: [update]
  # Children.
  - apiGroups: [""]
    resources: [configmaps, persistentvolumeclaims, pods, secrets, services]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [apps]
    resources: [deployments]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [batch]
    resources: [jobs]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [runtime.lokiwager.io]
    resources: [gpustocksummaries]
    verbs: [get, list, watch, create, update, delete]
  # Related objects that are nobody's children.
  - apiGroups: [""]
    resources: [limitranges, nodes, persistentvolumes, resourcequotas, serviceaccounts]
    verbs: [get, list, watch]
  - apiGroups: [storage.k8s.io]
    resources: [csidrivers, storageclasses]
    verbs: [get, list, watch]
