apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: notebooks
  namespace: runtime-instance
spec:
  size: 20Gi
