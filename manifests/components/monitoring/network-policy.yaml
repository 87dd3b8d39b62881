# Lets Prometheus scrape. Patch the namespace if yours runs elsewhere.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gpu-runtime-metrics
  namespace: gpu-runtime-system
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: gpu-runtime
    matchExpressions:
      - { key: app.kubernetes.io/component, operator: In, values: [hooks, state-metrics] }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
          podSelector:
            matchLabels:
              app.kubernetes.io/name: prometheus
      ports:
        - port: http
