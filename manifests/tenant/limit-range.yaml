# The quota refuses a container with no requests, so they get defaults. There is no container `min` or
# ratio, which would give guards a request: they have none, so that a full node admits them.
# A default limit would throttle or kill units whose slot states none.
apiVersion: v1
kind: LimitRange
metadata:
  name: tenant
spec:
  limits:
    - type: Container
      defaultRequest: { cpu: 100m, memory: 128Mi }
    - type: PersistentVolumeClaim
      max: { storage: 1Ti }
