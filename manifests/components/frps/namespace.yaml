apiVersion: v1
kind: Namespace
metadata:
  name: gpu-runtime-frps
  labels:
    pod-security.kubernetes.io/enforce: restricted
