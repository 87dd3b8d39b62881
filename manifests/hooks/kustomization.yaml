apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
  - network-policy.yaml
# A generated name ends in a hash of the content, so new code or settings roll the pods.
configMapGenerator:
  - name: gpu-runtime-settings
    namespace: gpu-runtime-system
    literals:
      - GPU_RUNTIME_STOCK_NAMESPACE=runtime-stock
  - name: gpu-runtime-bundle
    namespace: gpu-runtime-system
    files:
      - start.mjs
      - hooks.mjs.br # written by `npm run build`
