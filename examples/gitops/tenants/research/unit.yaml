# `suspend` is left out, so that self-heal does not undo the suspend and resume actions.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: workbench
  namespace: team-research
  annotations:
    argocd.argoproj.io/sync-wave: "1"
spec:
  specName: gpu.small
  image: python:3.12
  template:
    command: [sleep, infinity]
  storageMounts:
    - { name: notebooks, mountPath: /workspace }
