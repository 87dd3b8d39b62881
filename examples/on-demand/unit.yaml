# No pool offers this specName and the unit states its size, so it is an ordinary pod in the scheduler's queue.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: web
  namespace: runtime-instance
spec:
  specName: custom
  gpu: 1
  cpu: 1
  memory: 2Gi
  image: python:3.12
  runAsUser: 1000
  template:
    command: [python, -m, http.server, "8080"]
    ports:
      - { name: http, port: 8080 }
  access:
    healthPath: /
