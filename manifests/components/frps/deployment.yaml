apiVersion: apps/v1
kind: Deployment
metadata:
  name: frps
  labels:
    app.kubernetes.io/name: frps
spec:
  # A tunnel is known only to the process that it dialled, so there is never more than one.
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels:
      app.kubernetes.io/name: frps
  template:
    metadata:
      labels:
        app.kubernetes.io/name: frps
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      securityContext:
        runAsNonRoot: true
        runAsUser: 65534
        fsGroup: 65534
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: frps
          image: docker.io/fatedier/frps:v0.70.1
          args: [-c, /etc/frp/config/frps.toml]
          env:
            - { name: NVIDIA_VISIBLE_DEVICES, value: void }
          ports:
            - { name: tunnel, containerPort: 7000 }
            - { name: connect, containerPort: 1337 }
          readinessProbe:
            tcpSocket: { port: connect }
            periodSeconds: 5
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/frp/config, readOnly: true }
            - { name: token, mountPath: /etc/frp/token, readOnly: true }
      volumes:
        - name: config
          configMap: { name: frps }
        - name: token
          secret: { secretName: frps-token, defaultMode: 288 } # 0440
