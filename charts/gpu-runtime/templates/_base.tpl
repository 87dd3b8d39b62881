{{- /* What `gpu-runtime install` does with its flags. Each of these takes the install. */ -}}

{{- define "gpu-runtime.stockNamespace" }}
  {{- with .Values.settings.stockNamespace }}
    {{- $stock := get $.objects "Namespace/runtime-stock" }}
    {{- $_ := unset $.objects "Namespace/runtime-stock" }}
    {{- $_ := set $stock.metadata "name" . }}
    {{- if not (hasKey $.objects (print "Namespace/" .)) }}{{ $_ := set $.objects (print "Namespace/" .) $stock }}{{ end }}
  {{- end }}
{{- end }}

{{- /* Units go on running after an uninstall. They need their kinds, priority classes, roles and policies. */ -}}
{{- define "gpu-runtime.keepWhatWorkloadsNeed" }}
  {{- range .objects }}
    {{- if and (not .metadata.namespace) (ne .kind "CompositeController") }}{{ include "gpu-runtime.keep" . }}{{ end }}
  {{- end }}
{{- end }}

{{- /* Takes an object. */ -}}
{{- define "gpu-runtime.keep" }}
  {{- $_ := merge .metadata (dict "annotations" (dict "helm.sh/resource-policy" "keep")) }}
{{- end }}

{{- define "gpu-runtime.settings" }}
  {{- $settings := .Values.settings }}
  {{- $data := (get .objects "ConfigMap/gpu-runtime-settings").data }}
  {{- range $name, $setting := .Files.Get "files/settings.yaml" | fromYaml }}
    {{- if hasKey $settings $name }}
      {{- if and $.Values.hooks.url (ne $name "stockNamespace") }}
        {{- fail (printf "settings.%s does not reach hooks at hooks.url. Give it to \"gpu-runtime serve\"." $name) }}
      {{- end }}
      {{- $_ := set $data $setting.variable (toString (get $settings $name)) }}
    {{- else if and $setting.image $.Values.imageRegistry }}
      {{- $_ := set $data $setting.variable (include "gpu-runtime.mirrored" (list $ $setting.image)) }}
    {{- end }}
  {{- end }}
{{- end }}

{{- define "gpu-runtime.hooks" }}
  {{- $values := .Values.hooks }}
  {{- if gt (len (compact (list $values.image $values.nodeImage $values.url))) 1 }}
    {{- fail "Set only one of hooks.image, hooks.nodeImage and hooks.url." }}
  {{- end }}
  {{- if or $values.image $values.url }}{{ $_ := unset .objects "ConfigMap/gpu-runtime-bundle" }}{{ end }}
  {{- if $values.url }}
    {{- include "gpu-runtime.hooksElsewhere" . }}
  {{- else }}
    {{- $deployment := get .objects "Deployment/gpu-runtime-hooks" }}
    {{- include "gpu-runtime.workload" (list . $deployment (merge (dict "image" ($values.image | default $values.nodeImage)) $values)) }}
    {{- if $values.image }}
      {{- $pod := unset $deployment.spec.template.spec "volumes" }}
      {{- $_ := set (unset (unset (first $pod.containers) "command") "volumeMounts") "args" (list "serve") }}
    {{- end }}
    {{- include "gpu-runtime.admitMetacontroller" . }}
    {{- include "gpu-runtime.prometheus" . }}
  {{- end }}
{{- end }}

{{- define "gpu-runtime.hooksElsewhere" }}
  {{- range $key, $object := .objects }}
    {{- if eq $object.metadata.name "gpu-runtime-hooks" }}{{ $_ := unset $.objects $key }}{{ end }}
    {{- if eq $object.kind "CompositeController" }}
      {{- range $object.spec.hooks }}
        {{- $_ := set .webhook "url" (print (regexReplaceAll "/+$" $.Values.hooks.url "") (urlParse .webhook.url).path) }}
      {{- end }}
    {{- end }}
  {{- end }}
  {{- /* The gateway reads the stock's namespace there. */}}
  {{- if not .Values.gateway.enabled }}{{ $_ := unset .objects "ConfigMap/gpu-runtime-settings" }}{{ end }}
{{- end }}

{{- define "gpu-runtime.admitMetacontroller" }}
  {{- $values := .Values.metacontroller }}
  {{- $peer := first (first (get .objects "NetworkPolicy/gpu-runtime-hooks").spec.ingress).from }}
  {{- $_ := set $peer.namespaceSelector.matchLabels "kubernetes.io/metadata.name" $values.namespace }}
  {{- with $values.podLabels }}
    {{- if $values.enabled }}{{ fail "metacontroller.podLabels is for a Metacontroller of your own. Remove it, or metacontroller.enabled." }}{{ end }}
    {{- $_ := set $peer "podSelector" (dict "matchLabels" .) }}
  {{- end }}
{{- end }}

{{- define "gpu-runtime.prometheus" }}
  {{- $settings := .Values.settings }}
  {{- if and $settings.prometheusTokenFile (not $settings.prometheusUrl) }}
    {{- fail "settings.prometheusTokenFile needs settings.prometheusUrl." }}
  {{- end }}
  {{- if and $settings.prometheusCaFile (not (hasPrefix "https:" ($settings.prometheusUrl | default ""))) }}
    {{- fail "settings.prometheusCaFile needs a settings.prometheusUrl that starts with https." }}
  {{- end }}
  {{- with $settings.prometheusUrl }}
    {{- $folder := "files/manifests/components/prometheus" }}
    {{- include "gpu-runtime.read" (list $ $folder "") }}
    {{- $patch := ($.Files.Get (print $folder "/credentials.yaml") | fromYaml).spec.template.spec }}
    {{- $pod := (get $.objects "Deployment/gpu-runtime-hooks").spec.template.spec }}
    {{- $container := first $pod.containers }}
    {{- $_ := set $pod "volumes" (concat $patch.volumes ($pod.volumes | default list)) }}
    {{- $_ := set $container "volumeMounts" (concat (first $patch.containers).volumeMounts ($container.volumeMounts | default list)) }}

    {{- $url := urlParse . }}
    {{- $port := regexFind ":[0-9]+$" $url.host | trimPrefix ":" | default (ternary "443" "80" (eq $url.scheme "https")) }}
    {{- $rule := first (get $.objects "NetworkPolicy/gpu-runtime-prometheus").spec.egress }}
    {{- $_ := set $rule "ports" (append $rule.ports (dict "protocol" "TCP" "port" (float64 $port)) | uniq) }}
  {{- end }}
{{- end }}
