apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: devbox
  namespace: runtime-instance
spec:
  size: 1Gi
