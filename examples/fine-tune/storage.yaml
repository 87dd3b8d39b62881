# Holds the base model, the text to learn, and the checkpoints.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: fine-tune
  namespace: runtime-instance
spec:
  size: 20Gi
  prepare:
    fromImage: python:3.12-slim
    command: [sh, -ec]
    args:
      - |
        pip install huggingface_hub==0.35.3
        hf download HuggingFaceTB/SmolLM2-135M-Instruct --include '*.json' '*.safetensors' --local-dir /workspace/inputs/model
        # Put your own text here.
        python -m this > /workspace/inputs/train.txt
  accessor:
    enabled: true
