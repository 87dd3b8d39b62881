# Lets the hooks find and query Prometheus. A policy sees the port of a Service's pods, not the Service's own.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gpu-runtime-prometheus
  namespace: gpu-runtime-system
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: gpu-runtime
      app.kubernetes.io/component: hooks
  policyTypes: [Egress]
  egress:
    - ports:
        - { protocol: UDP, port: 53 }
        - { protocol: TCP, port: 53 }
        - { protocol: TCP, port: 9090 }
