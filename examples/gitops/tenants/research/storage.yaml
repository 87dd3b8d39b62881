# The only copy of the team's work. Argo CD leaves it, and the API server refuses anyone else.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: notebooks
  namespace: team-research
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  size: 10Gi
  deletionProtection: true
