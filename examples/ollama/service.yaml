# The unit has the Service unit-ollama. This one gives it the name that clients expect.
apiVersion: v1
kind: Service
metadata:
  name: ollama
  namespace: runtime-instance
spec:
  selector: { app: ollama }
  ports:
    - { name: http, port: 11434, targetPort: http }
