apiVersion: apps/v1
kind: Deployment
metadata:
  name: gpu-runtime-hooks
  namespace: gpu-runtime-system
spec:
  template:
    spec:
      containers:
        - name: hooks
          volumeMounts:
            - { name: prometheus, mountPath: /etc/prometheus, readOnly: true }
      volumes:
        # Optional, so that a missing Secret stops no hook from starting.
        - name: prometheus
          secret: { secretName: gpu-runtime-prometheus, optional: true }
