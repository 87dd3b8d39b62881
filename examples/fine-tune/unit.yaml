# Runs to completion, and then gives its GPU back.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: fine-tune
  namespace: runtime-instance
spec:
  specName: on-demand
  gpu: 1
  cpu: 4
  memory: 16Gi
  image: pytorch/pytorch:2.8.0-cuda12.8-cudnn9-runtime
  restartPolicy: OnFailure
  backoffLimit: 3
  # The time to write a checkpoint after a suspend or a drain.
  terminationGracePeriodSeconds: 300
  template:
    # With exec, SIGTERM reaches Python, and not only the shell.
    command: [sh, -ec, "pip install transformers==4.56.2; exec python -u /code/train.py /inputs /out"]
    envs:
      - { name: STEPS, value: "500" }
    volumeMounts:
      - { name: code, mountPath: /code }
  storageMounts:
    - { name: fine-tune, mountPath: /inputs, subPath: inputs, readOnly: true }
    - { name: fine-tune, mountPath: /out, subPath: out }
  volumes:
    - { name: code, configMap: { name: fine-tune } }
