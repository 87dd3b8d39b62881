apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gpu-runtime-gateway
  namespace: gpu-runtime-system
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: gpu-runtime-gateway
