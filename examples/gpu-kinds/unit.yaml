# A unit names only the flavour. The resource, the size and the node come from its slot.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: small-model
  namespace: runtime-instance
spec:
  specName: mig.10gb
