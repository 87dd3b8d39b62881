apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: team-research
resources:
  - ../../../../manifests/tenant
  - members.yaml
  - storage.yaml
  - unit.yaml
patches:
  - patch: |
      apiVersion: v1
      kind: ResourceQuota
      metadata: { name: tenant }
      spec:
        hard:
          requests.nvidia.com/gpu: "2"
