{{- /* The part of kustomize that manifests/ uses, except patches. */ -}}

{{- /* Adds the objects of a file or a kustomization. Takes the install, a path, and a namespace to put them in. */ -}}
{{- define "gpu-runtime.read" }}
  {{- $install := index . 0 }}
  {{- $path := clean (index . 1) }}
  {{- $namespace := index . 2 }}
  {{- if hasSuffix ".yaml" $path }}
    {{- range regexSplit "(?m)^---\\s*$" (include "gpu-runtime.file" (list $install $path)) -1 }}
      {{- $object := fromYaml . }}
      {{- with $object.Error }}{{ fail (printf "%s: %s" $path .) }}{{ end }}
      {{- if and $namespace (ne $object.kind "Namespace") (not (hasPrefix "Cluster" $object.kind)) }}
        {{- $_ := set $object.metadata "namespace" $namespace }}
      {{- end }}
      {{- $_ := set $install.objects (print $object.kind "/" $object.metadata.name) $object }}
    {{- end }}
  {{- else }}
    {{- $kustomization := include "gpu-runtime.file" (list $install (print $path "/kustomization.yaml")) | fromYaml }}
    {{- $namespace = $kustomization.namespace | default $namespace }}
    {{- range $kustomization.resources }}
      {{- include "gpu-runtime.read" (list $install (print $path "/" .) $namespace) }}
    {{- end }}
    {{- range $kustomization.configMapGenerator }}
      {{- include "gpu-runtime.generate" (list $install $path (merge . (dict "namespace" $namespace))) }}
    {{- end }}
  {{- end }}
{{- end }}

{{- define "gpu-runtime.file" }}
  {{- $path := index . 1 }}
  {{- (index . 0).Files.Get $path | required (printf "The chart lacks %s. Use it in a whole clone that has symbolic links." $path) }}
{{- end }}

{{- /* Adds the ConfigMap of a generator. Takes the install, the generator's folder, and the generator. */ -}}
{{- define "gpu-runtime.generate" }}
  {{- $install := index . 0 }}
  {{- $folder := index . 1 }}
  {{- $generator := index . 2 }}
  {{- $options := $generator.options | default dict }}
  {{- $metadata := merge (pick $generator "name" "namespace") (pick $options "labels") }}
  {{- $map := dict "apiVersion" "v1" "kind" "ConfigMap" "metadata" $metadata "data" (dict) }}
  {{- range $generator.literals }}
    {{- $pair := splitn "=" 2 . }}
    {{- $_ := set $map.data $pair._0 $pair._1 }}
  {{- end }}
  {{- range $generator.files }}
    {{- $names := splitList "=" . }}
    {{- $content := $install.Files.Get (print $folder "/" (last $names)) }}
    {{- if hasSuffix ".br" . }}
      {{- $_ := set $map "binaryData" (dict (first $names) (b64enc $content)) }}
    {{- else }}
      {{- $_ := set $map.data (first $names) $content }}
    {{- end }}
  {{- end }}
  {{- $_ := set $install.objects (print "ConfigMap/" $generator.name) $map }}
  {{- if not $options.disableNameSuffixHash }}{{ $_ := set $install.generated $generator.name $map }}{{ end }}
{{- end }}

{{- /* Ends each generated name in kustomize's hash, so that new content rolls the pods and a move to Helm does not. */ -}}
{{- define "gpu-runtime.hashNames" }}
  {{- range $name, $map := .generated }}
    {{- $hashed := dict "kind" "ConfigMap" "name" "" "data" $map.data }}
    {{- range $key, $base64 := $map.binaryData }}
      {{- $_ := set $hashed "binaryData" (dict $key (regexReplaceAll ".{1,70}" $base64 "${0}\n")) }}
    {{- end }}
    {{- $hash := toJson $hashed | sha256sum | trunc 10 }}
    {{- $hash = $hash | replace "0" "g" | replace "1" "h" | replace "3" "k" | replace "a" "m" | replace "e" "t" }}
    {{- $_ := set $map.metadata "name" (print $name "-" $hash) }}
  {{- end }}

  {{- $references := list }}
  {{- range .objects }}
    {{- if eq .kind "Deployment" }}
      {{- range .spec.template.spec.volumes }}{{ $references = append $references .configMap }}{{ end }}
      {{- range .spec.template.spec.containers }}
        {{- range .envFrom }}{{ $references = append $references .configMapRef }}{{ end }}
        {{- range .env }}{{ $references = append $references (.valueFrom).configMapKeyRef }}{{ end }}
      {{- end }}
    {{- end }}
  {{- end }}
  {{- range $reference := compact $references }}
    {{- with get $.generated $reference.name }}{{ $_ := set $reference "name" .metadata.name }}{{ end }}
  {{- end }}
{{- end }}
