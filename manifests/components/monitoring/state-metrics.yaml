# A kube-state-metrics for our three kinds alone, so that the cluster's own needs no change.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gpu-runtime-state-metrics
  namespace: gpu-runtime-system
  labels: &labels
    app.kubernetes.io/name: gpu-runtime
    app.kubernetes.io/component: state-metrics
spec:
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
    spec:
      serviceAccountName: gpu-runtime-state-metrics
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      securityContext:
        runAsNonRoot: true
        runAsUser: 65534
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: kube-state-metrics
          image: registry.k8s.io/kube-state-metrics/kube-state-metrics:v2.20.0
          args:
            - --custom-resource-state-only
            - --custom-resource-state-config-file=/config/config.yaml
          ports:
            - { name: http, containerPort: 8080 }
            - { name: telemetry, containerPort: 8081 }
          livenessProbe:
            httpGet: { path: /livez, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: telemetry }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 10m, memory: 64Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /config, readOnly: true }
      volumes:
        - name: config
          configMap: { name: gpu-runtime-state-metrics }
---
apiVersion: v1
kind: Service
metadata:
  name: gpu-runtime-state-metrics
  namespace: gpu-runtime-system
  labels: &labels
    app.kubernetes.io/name: gpu-runtime
    app.kubernetes.io/component: state-metrics
spec:
  selector: *labels
  ports:
    - { name: http, port: 8080, targetPort: http }
