# A dataset that is filled once, and a scratch copy that an experiment may spoil.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: dataset
  namespace: runtime-instance
spec:
  size: 1Gi
  prepare:
    fromImage: busybox:1.36
    command: [sh, -c]
    args: ["seq 1000 > /workspace/samples.txt"]
---
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: scratch
  namespace: runtime-instance
spec:
  size: 2Gi
  prepare:
    fromStorageName: dataset
  accessor:
    enabled: true
