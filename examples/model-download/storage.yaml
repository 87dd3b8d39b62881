# Downloads a model once, with no GPU. Units that mount the storage wait until all of it is there.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: smollm
  namespace: runtime-instance
spec:
  size: 5Gi
  prepare:
    fromImage: python:3.12-slim
    command: [sh, -ec]
    args:
      - |
        pip install huggingface_hub==0.35.3
        hf download "$MODEL" --include '*.json' '*.safetensors' --local-dir /workspace
    envs:
      - { name: MODEL, value: HuggingFaceTB/SmolLM2-135M-Instruct }
      # Only gated and private models need a token.
      - name: HF_TOKEN
        valueFrom:
          secretKeyRef: { name: hugging-face, key: token, optional: true }
    retries: 3
  accessor:
    enabled: true
