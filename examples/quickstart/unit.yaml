# JupyterLab on the pool's GPU. It starts once its token exists:
#   kubectl create secret generic jupyter -n runtime-instance --from-literal=token=$(openssl rand -hex 16)
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: notebook
  namespace: runtime-instance
spec:
  specName: g1.1
  image: quay.io/jupyter/pytorch-notebook:cuda12-2026-07-28
  template:
    envs:
      - name: JUPYTER_TOKEN
        valueFrom: { secretKeyRef: { name: jupyter, key: token } }
    ports:
      - { name: http, port: 8888 }
  storageMounts:
    - { name: work, mountPath: /home/jovyan/work }
