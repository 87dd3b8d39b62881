# A MIG profile, as NVIDIA's device plugin names it under its `mixed` strategy.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStockPool
metadata:
  name: mig
  namespace: runtime-stock
spec:
  specName: mig.10gb
  replicas: 2
  gpu: 1
  gpuResource: nvidia.com/mig-1g.10gb
  memory: 8Gi
---
# Time-sliced GPUs, which the plugin renames with `renameByDefault: true`.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStockPool
metadata:
  name: sliced
  namespace: runtime-stock
spec:
  specName: shared
  replicas: 2
  gpu: 1
  gpuResource: nvidia.com/gpu.shared
  memory: 4Gi
---
# One product only. Nodes labelled Tesla-T4-SHARED match too.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStockPool
metadata:
  name: t4
  namespace: runtime-stock
spec:
  specName: t4.1
  replicas: 1
  gpu: 1
  gpuType: Tesla-T4
  memory: 16Gi
---
# Another vendor's GPUs.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStockPool
metadata:
  name: amd
  namespace: runtime-stock
spec:
  specName: amd.1
  replicas: 1
  gpu: 1
  gpuResource: amd.com/gpu
  memory: 32Gi
