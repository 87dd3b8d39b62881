# Metrics, alerts and a dashboard. It needs the Prometheus Operator's CRDs; see docs/monitoring.md.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - state-metrics.yaml
  - state-metrics-role.yaml
  - service-monitors.yaml
  - network-policy.yaml
  - rules.yaml
configMapGenerator:
  - name: gpu-runtime-state-metrics
    namespace: gpu-runtime-system
    files: [config.yaml=state-metrics-config.yaml]
  - name: gpu-runtime-dashboard
    namespace: gpu-runtime-system
    files: [gpu-runtime.json=dashboard.json]
    options:
      disableNameSuffixHash: true
      # Grafana's sidecar loads the ConfigMaps that have this label.
      labels: { grafana_dashboard: "1" }
