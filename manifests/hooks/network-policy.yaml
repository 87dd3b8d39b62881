# Only Metacontroller may call the hooks, and the hooks may call nobody. The component `prometheus` opens one way out.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gpu-runtime-hooks
  namespace: gpu-runtime-system
  labels:
    app.kubernetes.io/name: gpu-runtime
    app.kubernetes.io/component: hooks
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: gpu-runtime
      app.kubernetes.io/component: hooks
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: metacontroller
          podSelector:
            matchExpressions:
              # As its own manifests and its own chart label it.
              - { key: app.kubernetes.io/name, operator: In, values: [metacontroller, metacontroller-helm] }
      ports:
        - port: http
