# One Application for each folder in tenants/.
apiVersion: argoproj.io/v1alpha1
kind: ApplicationSet
metadata:
  name: gpu-tenants
spec:
  goTemplate: true
  goTemplateOptions: [missingkey=error]
  generators:
    - git:
        repoURL: from-project.yaml
        revision: HEAD
        directories:
          - path: examples/gitops/tenants/*
  # Removing or renaming a folder leaves that tenant's units and data.
  syncPolicy:
    preserveResourcesOnDeletion: true
  template:
    metadata:
      name: team-{{ .path.basename }}
    spec:
      project: gpu-tenants
      source:
        repoURL: from-project.yaml
        targetRevision: HEAD
        path: "{{ .path.path }}"
      destination:
        server: https://kubernetes.default.svc
        namespace: team-{{ .path.basename }}
      syncPolicy:
        automated: { prune: true, selfHeal: true }
        # The first tries fail until our CRDs exist. Pruning a storage fails until its unit's pod has gone.
        retry:
          limit: 10
          backoff: { duration: 10s, factor: 2, maxDuration: 3m }
