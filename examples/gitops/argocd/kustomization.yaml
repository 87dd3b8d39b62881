# kubectl apply -k this folder once. Argo CD then follows the others.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: argocd
resources:
  - project.yaml
  - platform.yaml
  - tenants.yaml
# Your repository's URL stands once, in project.yaml.
replacements:
  - source: { kind: AppProject, fieldPath: spec.sourceRepos.0 }
    targets:
      - select: { kind: Application }
        fieldPaths: [spec.source.repoURL]
      - select: { kind: ApplicationSet }
        fieldPaths: [spec.generators.0.git.repoURL, spec.template.spec.source.repoURL]
