# docs/helm.md describes every value. What is left out here keeps the default that is in manifests/.

# The settings of `gpu-runtime install`, in camel case: --ssh-server-addr is sshServerAddr.
settings: {}

# Takes the place of the registry in every default image, such as registry.example.com/mirror.
imageRegistry: ""
# For the chart's own pods, as on a pod: [{ name: mirror }].
imagePullSecrets: []

# Each of the five below also takes resources, nodeSelector, tolerations, affinity, priorityClassName and podAnnotations.

hooks:
  # At most one of these three. With none, the hooks run from a ConfigMap on the public image of Node.
  image: ""
  nodeImage: ""
  url: ""

metacontroller:
  # Leave this off if the cluster has a Metacontroller: two of them would undo each other's writes.
  enabled: false
  # Where it runs, ours or yours. Only its pods may call the hooks.
  namespace: metacontroller
  # The labels of yours, if it was installed by neither its own manifests nor its own chart.
  podLabels: {}

gateway:
  enabled: false
  # Built with the Dockerfile. Default: hooks.image.
  image: ""
  # Further variables, such as GPU_RUNTIME_GATEWAY_LOG_LEVEL.
  env: {}

monitoring:
  # Needs the Prometheus Operator's CRDs.
  enabled: false
  prometheusNamespace: monitoring
  # On the ServiceMonitors and the PrometheusRule, for a Prometheus that selects by label.
  labels: {}

frps:
  enabled: false
  service:
    type: LoadBalancer
    annotations: {}

reservedNodes:
  enabled: false
