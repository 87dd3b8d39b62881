# Two warm one-GPU slots. Pools in runtime-stock serve every namespace.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStockPool
metadata:
  name: small
  namespace: runtime-stock
spec:
  specName: g1.1
  replicas: 2
  gpu: 1
  cpu: 250m
  memory: 512Mi
  image: busybox:1.36
