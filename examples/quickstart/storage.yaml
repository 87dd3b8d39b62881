# A volume that stays when the notebook is suspended or deleted.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: work
  namespace: runtime-instance
spec:
  size: 10Gi
