apiVersion: v1
kind: ConfigMap
metadata:
  name: vllm
  namespace: runtime-instance
data:
  config.yaml: |
    served-model-name: qwen
    max-model-len: 8192
