apiVersion: apps/v1
kind: Deployment
metadata:
  name: gpu-runtime-hooks
  namespace: gpu-runtime-system
  labels:
    app.kubernetes.io/name: gpu-runtime
    app.kubernetes.io/component: hooks
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels:
      app.kubernetes.io/name: gpu-runtime
      app.kubernetes.io/component: hooks
  template:
    metadata:
      labels:
        app.kubernetes.io/name: gpu-runtime
        app.kubernetes.io/component: hooks
    spec:
      # The hooks never call Kubernetes.
      automountServiceAccountToken: false
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: gpu-runtime
              app.kubernetes.io/component: hooks
      containers:
        - name: hooks
          image: docker.io/library/node:22-alpine
          command: [node, /bundle/start.mjs]
          env:
            - { name: GPU_RUNTIME_PORT, value: "8080" }
            # Go on answering until every node has taken this pod out of the Service.
            - { name: GPU_RUNTIME_SHUTDOWN_DELAY_SECONDS, value: "5" }
            - { name: NVIDIA_VISIBLE_DEVICES, value: void }
          envFrom:
            - configMapRef: { name: gpu-runtime-settings }
          ports:
            - { name: http, containerPort: 8080 }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: { cpu: 100m, memory: 192Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: bundle, mountPath: /bundle, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: bundle
          configMap: { name: gpu-runtime-bundle }
        - name: tmp
          emptyDir: { sizeLimit: 16Mi }
