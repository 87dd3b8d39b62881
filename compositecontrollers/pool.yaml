apiVersion: metacontroller.k8s.io/v1alpha1
kind: CompositeController
metadata:
  name: gpu-runtime-pool
spec:
  generateSelector: true
  # After an outage of the hooks, Metacontroller alone would wait up to 16 minutes to try a parent again.
  # A pool gets there fastest, as each of its many events doubles the wait.
  resyncPeriodSeconds: 60
  parentResource:
    apiVersion: runtime.lokiwager.io/v1alpha1
    resource: gpustockpools
    ignoreStatusChanges: true
  childResources:
    - apiVersion: apps/v1
      resource: deployments
      updateStrategy: { method: InPlace }
    - apiVersion: v1
      resource: services
      updateStrategy: { method: InPlace }
    - apiVersion: v1
      resource: configmaps
      updateStrategy: { method: InPlace }
    - apiVersion: v1
      resource: pods
      updateStrategy: { method: OnDelete }
    - apiVersion: runtime.lokiwager.io/v1alpha1
      resource: gpustocksummaries
      updateStrategy: { method: InPlace }
  # No finalize hook: Metacontroller then adds no finalizer, and deleting never waits for the hooks.
  hooks:
    sync:
      version: v2
      webhook:
        url: http://gpu-runtime-hooks.gpu-runtime-system:8080/pool/sync
        timeout: 30s
    customize:
      version: v2
      webhook:
        url: http://gpu-runtime-hooks.gpu-runtime-system:8080/pool/customize
        timeout: 30s
