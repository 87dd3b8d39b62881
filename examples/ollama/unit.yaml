apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: ollama
  namespace: runtime-instance
spec:
  specName: on-demand
  gpu: 1
  cpu: 4
  memory: 16Gi
  requests: { cpu: 1, memory: 4Gi }
  image: ollama/ollama:0.6.8
  template:
    envs:
      - { name: OLLAMA_KEEP_ALIVE, value: 1h }
    ports:
      - { name: http, port: 11434 }
    livenessProbe:
      httpGet: { path: /api/version, port: http }
      initialDelaySeconds: 30
      timeoutSeconds: 5
  access:
    healthPath: /api/version
  storageMounts:
    - { name: ollama, mountPath: /root/.ollama }
  podMetadata:
    labels: { app: ollama }
