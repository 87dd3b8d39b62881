# The weights are downloaded once, by a Job that holds no GPU.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: qwen
  namespace: runtime-instance
spec:
  size: 20Gi
  prepare:
    fromImage: python:3.12-slim
    command: [sh, -ec]
    args:
      - |
        pip install huggingface_hub==0.35.3
        hf download Qwen/Qwen2.5-1.5B-Instruct --local-dir /workspace
