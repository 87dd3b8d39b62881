# These policies trust whoever may update gpuunits/status in every namespace: Metacontroller, under
# any account name, and cluster admins, which includes the usual backup tools.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - grants.yaml
  - workloads.yaml
  - scale.yaml
  - pods.yaml
  - orphans.yaml
  - tenant-placement.yaml
  - tenant-variables.yaml
  - kept-namespaces.yaml
