apiVersion: v1
kind: Service
metadata:
  name: gpu-runtime-hooks
  namespace: gpu-runtime-system
  labels:
    app.kubernetes.io/name: gpu-runtime
    app.kubernetes.io/component: hooks
spec:
  selector:
    app.kubernetes.io/name: gpu-runtime
    app.kubernetes.io/component: hooks
  ports:
    - { name: http, port: 8080, targetPort: http }
