# A Metacontroller for GPU Runtime alone. The templates add its namespace, the flags in
# manifests/metacontroller/tuning.yaml and the role in manifests/components/narrow-role.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: metacontroller
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: metacontroller
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: metacontroller }
subjects:
  - { kind: ServiceAccount, name: metacontroller }
---
# A StatefulSet never runs two at once.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: metacontroller
  labels: &labels
    app.kubernetes.io/name: metacontroller
spec:
  replicas: 1
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
    spec:
      serviceAccountName: metacontroller
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: metacontroller
          image: ghcr.io/metacontroller/metacontroller:v4.17.2
          command: [/usr/bin/metacontroller]
          ports:
            - { name: health, containerPort: 8081 }
          readinessProbe:
            httpGet: { path: /readyz, port: health }
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: health }
            timeoutSeconds: 5
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
