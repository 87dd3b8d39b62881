# The whole install. `gpu-runtime install` prints the same objects from these files.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespaces.yaml
  - ../crds
  - stock-summaries.yaml
  - priority-classes.yaml
  - roles.yaml
  - hooks
  - ../compositecontrollers
  - admission
  - storage
