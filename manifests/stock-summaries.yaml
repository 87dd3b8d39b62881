# What everybody may know of the shared pools. RBAC selects by kind, not by label or field, so a right to read the
# pools would show their templates, and one to read the stock's ConfigMaps would show who holds each slot.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: gpustocksummaries.runtime.lokiwager.io
  labels:
    app.kubernetes.io/name: gpu-runtime
  annotations:
    # The pools write these again, so admission need not protect them.
    runtime.lokiwager.io/allow-deletion: "true"
spec:
  group: runtime.lokiwager.io
  scope: Namespaced
  names:
    kind: GPUStockSummary
    listKind: GPUStockSummaryList
    plural: gpustocksummaries
    singular: gpustocksummary
  versions:
    - name: v1alpha1
      served: true
      storage: true
      additionalPrinterColumns:
        - { name: Spec, type: string, jsonPath: .summary.specName }
        - { name: GPUs, type: integer, jsonPath: .summary.gpu }
        - { name: Type, type: string, jsonPath: .summary.gpuType }
        - { name: Slots, type: integer, jsonPath: .summary.replicas }
        - { name: Available, type: integer, jsonPath: .summary.available }
        - { name: Waiting, type: integer, jsonPath: .summary.waiting }
      schema:
        openAPIV3Schema:
          type: object
          description: What a shared GPUStockPool offers. The pool writes it, and everybody may read it.
          properties:
            summary:
              type: object
              description: The size of the pool's slots, and how many can be had.
              # Newer hooks may add a field, and one that was dropped would be written again at every sync.
              x-kubernetes-preserve-unknown-fields: true
              properties:
                specName: { type: string, description: The flavour that units ask for. }
                gpu: { type: integer, description: The GPUs of one slot. }
                gpuResource: { type: string, description: The resource that `gpu` counts. }
                gpuType: { type: string, description: The GPU product. }
                memory: { type: string, description: The memory of one slot. }
                cpu: { type: string, description: The CPU cores of one slot. }
                replicas: { type: integer, description: "The number of slots, free and taken together." }
                available: { type: integer, description: The slots that are warm and free. }
                waiting: { type: integer, description: The units that are queued for a slot. }
                queue: { type: string, description: The order in which the queue is served. }
                next:
                  type: array
                  items: { type: string }
                  description: A digest of the UID of each of the first 100 queued units, in that order.
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: gpu-runtime-stock-view
rules:
  - apiGroups: [runtime.lokiwager.io]
    resources: [gpustocksummaries]
    verbs: [get, list, watch]
---
# Only the pools of the stock namespace have summaries, so this binding need not know that namespace's name.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: gpu-runtime-stock-view
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: gpu-runtime-stock-view }
subjects:
  - { apiGroup: rbac.authorization.k8s.io, kind: Group, name: "system:authenticated" }
