apiVersion: v1
kind: Namespace
metadata:
  name: tenant
  labels:
    # Turns on the admission policy gpu-runtime-tenant-placement.
    runtime.lokiwager.io/tenant: "true"
    # Most GPU images run as root, which `restricted` refuses.
    pod-security.kubernetes.io/enforce: baseline
  annotations:
    # Taking a tenant out of Git must not delete their volumes.
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
