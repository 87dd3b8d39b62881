{{- /* Applies the values that every workload has. Takes the install, a Deployment or StatefulSet, and its values. */ -}}
{{- define "gpu-runtime.workload" }}
  {{- $install := index . 0 }}
  {{- $spec := (index . 1).spec }}
  {{- $values := index . 2 }}
  {{- $pod := $spec.template.spec }}
  {{- $container := first $pod.containers }}
  {{- $_ := set $container "image" ($values.image | default (include "gpu-runtime.mirrored" (list $install $container.image))) }}
  {{- with $values.replicas }}{{ $_ := set $spec "replicas" . }}{{ end }}
  {{- with $values.resources }}{{ $_ := set $container "resources" . }}{{ end }}
  {{- with $values.podAnnotations }}{{ $_ := set $spec.template.metadata "annotations" . }}{{ end }}
  {{- with $install.Values.imagePullSecrets }}{{ $_ := set $pod "imagePullSecrets" . }}{{ end }}
  {{- if eq $install.Values.settings.podIds "assigned" }}
    {{- $_ := set $pod "securityContext" (omit $pod.securityContext "runAsUser" "runAsGroup" "fsGroup") }}
  {{- end }}
  {{- $_ := mergeOverwrite $pod (pick $values "nodeSelector" "tolerations" "affinity" "priorityClassName") }}
{{- end }}

{{- /* A default image, in imageRegistry if that is set. Takes the install and the image. */ -}}
{{- define "gpu-runtime.mirrored" }}
  {{- $image := index . 1 }}
  {{- with (index . 0).Values.imageRegistry }}
    {{- $path := regexReplaceAll "^[^/]+\\.[^/]+/" $image "" }}
    {{- if not (contains "/" $path) }}{{ $path = print "library/" $path }}{{ end }}
    {{- $image = print (trimSuffix "/" .) "/" $path }}
  {{- end }}
  {{- $image }}
{{- end }}
