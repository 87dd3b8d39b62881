# Wave 1 starts once the storage is filled. Pruning goes the other way, so the unit leaves first.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: server
  namespace: team-serving
  annotations:
    argocd.argoproj.io/sync-wave: "1"
spec:
  specName: gpu.small
  image: python:3.12
  template:
    command: [python, -m, http.server, "8080", --directory, /model]
    ports:
      - { name: http, port: 8080 }
  storageMounts:
    - { name: model, mountPath: /model, readOnly: true }
