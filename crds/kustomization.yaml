# Made by `npm run generate` from hooks/api.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - gpustockpools.yaml
  - gpuunits.yaml
  - gpustorages.yaml
