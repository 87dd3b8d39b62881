apiVersion: v1
kind: Service
metadata:
  name: gpu-runtime-gateway
  namespace: gpu-runtime-system
spec:
  selector:
    app.kubernetes.io/name: gpu-runtime-gateway
  ports:
    - { name: api, port: 8080, targetPort: api }
    - { name: storage, port: 8090, targetPort: storage }
