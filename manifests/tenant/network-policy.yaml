# Outgoing traffic stays open, and so SSH works: a unit's tunnel dials out to frps.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: same-namespace-only
spec:
  podSelector: {}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: {}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gateway-to-accessors
spec:
  podSelector:
    matchExpressions:
      - { key: runtime.lokiwager.io/storage, operator: Exists }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: gpu-runtime-system
          podSelector:
            matchLabels:
              app.kubernetes.io/name: gpu-runtime-gateway
      ports:
        - port: 5000
