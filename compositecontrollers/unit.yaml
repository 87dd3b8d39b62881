apiVersion: metacontroller.k8s.io/v1alpha1
kind: CompositeController
metadata:
  name: gpu-runtime-unit
spec:
  generateSelector: true
  # After an outage of the hooks, Metacontroller alone would wait up to 16 minutes to try a parent again.
  # With 1,000 units, one round of syncs costs it about 20 s of CPU.
  resyncPeriodSeconds: 240
  parentResource:
    apiVersion: runtime.lokiwager.io/v1alpha1
    resource: gpuunits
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
      resource: secrets
      updateStrategy: { method: InPlace }
    - apiVersion: v1
      resource: pods
      updateStrategy: { method: OnDelete }
    - apiVersion: batch/v1
      resource: jobs
      updateStrategy: { method: InPlace }
  # No finalize hook: Metacontroller then adds no finalizer, and deleting never waits for the hooks.
  hooks:
    sync:
      version: v2
      webhook:
        url: http://gpu-runtime-hooks.gpu-runtime-system:8080/unit/sync
        timeout: 30s
    customize:
      version: v2
      webhook:
        url: http://gpu-runtime-hooks.gpu-runtime-system:8080/unit/customize
        timeout: 30s
