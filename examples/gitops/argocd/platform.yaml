# Neither has Argo CD's resources finalizer, so deleting an Application leaves what it installed.
# Leave the first out if the cluster already runs Metacontroller.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: metacontroller
spec:
  project: default
  source:
    repoURL: from-project.yaml
    targetRevision: HEAD
    path: manifests/metacontroller
  destination: { server: https://kubernetes.default.svc, namespace: metacontroller }
  syncPolicy:
    automated: { selfHeal: true }
---
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: gpu-runtime
spec:
  project: default
  source:
    repoURL: from-project.yaml
    targetRevision: HEAD
    path: examples/gitops/platform
  destination: { server: https://kubernetes.default.svc, namespace: gpu-runtime-system }
  syncPolicy:
    automated: { prune: true, selfHeal: true }
    # The first tries fail until Metacontroller's CRDs exist.
    retry:
      limit: 10
      backoff: { duration: 10s, factor: 2, maxDuration: 3m }
