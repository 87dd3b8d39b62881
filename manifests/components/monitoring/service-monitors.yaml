# Each job is named after its Service, which the rules rely on.
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: gpu-runtime-hooks
  namespace: gpu-runtime-system
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: gpu-runtime
      app.kubernetes.io/component: hooks
  endpoints:
    - port: http
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: gpu-runtime-state-metrics
  namespace: gpu-runtime-system
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: gpu-runtime
      app.kubernetes.io/component: state-metrics
  endpoints:
    - port: http
      # `namespace` stays the unit's, not the exporter's.
      honorLabels: true
