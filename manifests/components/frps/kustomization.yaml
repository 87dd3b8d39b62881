# The frps that units' SSH tunnels dial. It stands alone: kubectl apply -k, or list it under `resources`.
# It starts once the Secret frps-token exists; see docs/ssh-frps.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: gpu-runtime-frps
resources:
  - namespace.yaml
  - deployment.yaml
  - services.yaml
configMapGenerator:
  - name: frps
    files: [frps.toml]
