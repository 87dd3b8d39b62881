apiVersion: apps/v1
kind: Deployment
metadata:
  name: gpu-runtime-gateway
  namespace: gpu-runtime-system
  labels:
    app.kubernetes.io/name: gpu-runtime-gateway
    app.kubernetes.io/component: gateway
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: gpu-runtime-gateway
  template:
    metadata:
      labels:
        # A tenant's NetworkPolicy lets pods of this name reach its storages' file browsers.
        app.kubernetes.io/name: gpu-runtime-gateway
        app.kubernetes.io/component: gateway
    spec:
      # The gateway has no credentials of its own. It calls Kubernetes with each caller's token.
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 130
      nodeSelector: { kubernetes.io/os: linux }
      securityContext:
        { runAsNonRoot: true, runAsUser: 1000, runAsGroup: 1000, seccompProfile: { type: RuntimeDefault } }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: { matchLabels: { app.kubernetes.io/name: gpu-runtime-gateway } }
      containers:
        - name: gateway
          image: gpu-runtime
          args: [gateway]
          env:
            - { name: GPU_RUNTIME_GATEWAY_AUTH, value: token }
            - { name: GPU_RUNTIME_GATEWAY_ACCESSOR_ROUTE, value: service }
            - { name: GPU_RUNTIME_GATEWAY_SHUTDOWN_DELAY_SECONDS, value: "5" }
            # Downloads under way get this long to finish.
            - { name: GPU_RUNTIME_GATEWAY_SHUTDOWN_GRACE_SECONDS, value: "120" }
            - name: GPU_RUNTIME_GATEWAY_STOCK_NAMESPACE
              valueFrom:
                configMapKeyRef: { name: gpu-runtime-settings, key: GPU_RUNTIME_STOCK_NAMESPACE, optional: true }
            # A download's chunks are freed when V8's young generation fills up. A small one fills often.
            - { name: NODE_OPTIONS, value: --max-semi-space-size=1 }
            - { name: NVIDIA_VISIBLE_DEVICES, value: void }
          ports:
            - { name: api, containerPort: 8080 }
            - { name: storage, containerPort: 8090 }
          startupProbe: { httpGet: { path: /healthz, port: storage }, periodSeconds: 2, failureThreshold: 60 }
          readinessProbe: { httpGet: { path: /healthz, port: api }, timeoutSeconds: 5 }
          livenessProbe: { httpGet: { path: /healthz, port: api }, timeoutSeconds: 5, failureThreshold: 6 }
          resources:
            requests: { cpu: 50m, memory: 192Mi }
            limits: { memory: 512Mi }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            # Where a Kubernetes client looks for the cluster's CA. No token lies beside it.
            - { name: cluster-ca, mountPath: /var/run/secrets/kubernetes.io/serviceaccount, readOnly: true }
      volumes:
        - name: cluster-ca
          configMap: { name: kube-root-ca.crt }
