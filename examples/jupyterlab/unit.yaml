apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: jupyterlab
  namespace: runtime-instance
spec:
  specName: on-demand
  gpu: 1
  cpu: 4
  memory: 16Gi
  image: quay.io/jupyter/pytorch-notebook:cuda12-python-3.12
  # The image's own user and group.
  runAsUser: 1000
  runAsGroup: 100
  template:
    envs:
      # Without this Secret, Jupyter makes up a token and prints it in its log.
      - name: JUPYTER_TOKEN
        valueFrom:
          secretKeyRef: { name: jupyterlab, key: token, optional: true }
    ports:
      - { name: http, port: 8888 }
  access:
    healthPath: /api
  storageMounts:
    - { name: notebooks, mountPath: /home/jovyan/work }
