{{- /* The optional parts. Each of these takes the install. */ -}}

{{- define "gpu-runtime.metacontroller" }}
  {{- $namespace := .Values.metacontroller.namespace }}
  {{- include "gpu-runtime.read" (list . "files/metacontroller.yaml" $namespace) }}
  {{- include "gpu-runtime.read" (list . "files/manifests/components/narrow-role/role.yaml" "") }}
  {{- $_ := merge .objects (dict (print "Namespace/" $namespace) (dict "apiVersion" "v1" "kind" "Namespace" "metadata" (dict "name" $namespace))) }}
  {{- $_ := set (first (get .objects "ClusterRoleBinding/metacontroller").subjects) "namespace" $namespace }}
  {{- $statefulSet := get .objects "StatefulSet/metacontroller" }}
  {{- $tuning := .Files.Get "files/manifests/metacontroller/tuning.yaml" | fromYaml }}
  {{- $_ := merge (first $statefulSet.spec.template.spec.containers) (first $tuning.spec.template.spec.containers) }}
  {{- include "gpu-runtime.workload" (list . $statefulSet .Values.metacontroller) }}
{{- end }}

{{- define "gpu-runtime.gateway" }}
  {{- include "gpu-runtime.read" (list . "files/manifests/components/gateway" "") }}
  {{- $values := .Values.gateway }}
  {{- $image := $values.image | default .Values.hooks.image | required "gateway.enabled needs gateway.image: an image built with the Dockerfile." }}
  {{- $deployment := get .objects "Deployment/gpu-runtime-gateway" }}
  {{- include "gpu-runtime.workload" (list . $deployment (merge (dict "image" $image) $values)) }}

  {{- $container := first $deployment.spec.template.spec.containers }}
  {{- $env := list }}
  {{- range $container.env }}{{ if not (hasKey $values.env .name) }}{{ $env = append $env . }}{{ end }}{{ end }}
  {{- range $name, $value := $values.env }}{{ $env = append $env (dict "name" $name "value" (toString $value)) }}{{ end }}
  {{- $_ := set $container "env" $env }}
{{- end }}

{{- define "gpu-runtime.monitoring" }}
  {{- include "gpu-runtime.read" (list . "files/manifests/components/monitoring" "") }}
  {{- $values := .Values.monitoring }}
  {{- include "gpu-runtime.workload" (list . (get .objects "Deployment/gpu-runtime-state-metrics") $values) }}
  {{- $peer := first (first (get .objects "NetworkPolicy/gpu-runtime-metrics").spec.ingress).from }}
  {{- $_ := set $peer.namespaceSelector.matchLabels "kubernetes.io/metadata.name" $values.prometheusNamespace }}
  {{- range .objects }}
    {{- if and $values.labels (hasPrefix "monitoring.coreos.com/" .apiVersion) }}
      {{- $_ := merge .metadata (dict "labels" $values.labels) }}
    {{- end }}
  {{- end }}
{{- end }}

{{- define "gpu-runtime.frps" }}
  {{- include "gpu-runtime.read" (list . "files/manifests/components/frps" "") }}
  {{- include "gpu-runtime.workload" (list . (get .objects "Deployment/frps") .Values.frps) }}
  {{- $service := get .objects "Service/frps-public" }}
  {{- $_ := set $service.spec "type" .Values.frps.service.type }}
  {{- with .Values.frps.service.annotations }}{{ $_ := set $service.metadata "annotations" . }}{{ end }}
{{- end }}
