apiVersion: v1
kind: Namespace
metadata:
  name: gpu-runtime-system
  labels:
    pod-security.kubernetes.io/enforce: restricted
---
# Users keep their objects in the next two, so removing the install must leave them. Admission
# refuses to delete a namespace that has the `keep` label, and Argo CD is told not to try.
apiVersion: v1
kind: Namespace
metadata:
  name: runtime-stock
  labels:
    runtime.lokiwager.io/keep: "true"
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
---
apiVersion: v1
kind: Namespace
metadata:
  name: runtime-instance
  labels:
    runtime.lokiwager.io/keep: "true"
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
