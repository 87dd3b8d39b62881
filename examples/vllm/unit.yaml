# An OpenAI-compatible API at http://unit-vllm:8000/v1.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: vllm
  namespace: runtime-instance
spec:
  specName: on-demand
  gpu: 1
  cpu: 4
  memory: 16Gi
  image: vllm/vllm-openai:v0.10.2
  template:
    command: [vllm, serve, /model, --config, /etc/vllm/config.yaml]
    # With a key VLLM_API_KEY in this Secret, clients must send it.
    envFrom:
      - secretRef: { name: vllm, optional: true }
    ports:
      - { name: http, port: 8000 }
    volumeMounts:
      - { name: config, mountPath: /etc/vllm }
    # Up to 20 minutes to load. After that, a server that stops answering for a minute is restarted.
    startupProbe:
      httpGet: { path: /health, port: http }
      periodSeconds: 10
      failureThreshold: 120
    livenessProbe:
      httpGet: { path: /health, port: http }
      periodSeconds: 10
      timeoutSeconds: 5
      failureThreshold: 6
  access:
    healthPath: /health
  storageMounts:
    - { name: qwen, mountPath: /model, readOnly: true }
  volumes:
    - { name: config, configMap: { name: vllm } }
