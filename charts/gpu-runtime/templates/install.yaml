{{- /*
The chart has no manifests of its own for GPU Runtime. It reads the ones that kustomize and `gpu-runtime install` read,
through the links in files/, into one dictionary by "Kind/name". Each step then changes that dictionary.
*/ -}}
{{- $install := dict "Files" .Files "Values" .Values "objects" (dict) "generated" (dict) }}
{{- include "gpu-runtime.read" (list $install "files/manifests" "") }}
{{- include "gpu-runtime.stockNamespace" $install }}
{{- include "gpu-runtime.keepWhatWorkloadsNeed" $install }}
{{- include "gpu-runtime.settings" $install }}
{{- include "gpu-runtime.hooks" $install }}
{{- if .Values.metacontroller.enabled }}{{ include "gpu-runtime.metacontroller" $install }}{{ end }}
{{- if .Values.gateway.enabled }}{{ include "gpu-runtime.gateway" $install }}{{ end }}
{{- if .Values.monitoring.enabled }}{{ include "gpu-runtime.monitoring" $install }}{{ end }}
{{- if .Values.frps.enabled }}{{ include "gpu-runtime.frps" $install }}{{ end }}
{{- if .Values.reservedNodes.enabled }}
  {{- include "gpu-runtime.read" (list $install "files/manifests/components/reserved-nodes" "") }}
{{- end }}
{{- include "gpu-runtime.hashNames" $install }}

{{- /* Helm needs the release's namespace before it applies anything, so the chart cannot own that one. */}}
{{- range omit $install.objects (print "Namespace/" .Release.Namespace) }}
  {{- if eq .kind "Namespace" }}{{ include "gpu-runtime.keep" . }}{{ end }}
---
{{ toYaml . }}
{{- end }}
