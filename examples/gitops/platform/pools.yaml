apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStockPool
metadata:
  name: shared
  namespace: runtime-stock
  annotations:
    argocd.argoproj.io/sync-wave: "1"
spec:
  specName: gpu.small
  replicas: 2
  gpu: 1
  cpu: 500m
  memory: 2Gi
