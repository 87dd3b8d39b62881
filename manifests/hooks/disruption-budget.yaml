apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gpu-runtime-hooks
  namespace: gpu-runtime-system
  labels:
    app.kubernetes.io/name: gpu-runtime
    app.kubernetes.io/component: hooks
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: gpu-runtime
      app.kubernetes.io/component: hooks
