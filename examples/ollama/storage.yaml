# Models that you pull stay here, through restarts and suspends.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: ollama
  namespace: runtime-instance
spec:
  size: 50Gi
