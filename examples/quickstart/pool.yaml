# Keeps one GPU reserved, on a node that has pulled the image. Pools in runtime-stock serve every namespace.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStockPool
metadata:
  name: small
  namespace: runtime-stock
spec:
  specName: g1.1
  replicas: 1
  gpu: 1
  memory: 4Gi
  image: quay.io/jupyter/pytorch-notebook:cuda12-2026-07-28
