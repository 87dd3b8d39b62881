apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: metacontroller
  namespace: metacontroller
spec:
  template:
    spec:
      containers:
        - name: metacontroller
          args:
            # Its default of 5 calls a second would start about one unit a second.
            - --client-go-qps=500
            - --client-go-burst=1000
            - --workers=10
            # How soon it notices newly installed CRDs.
            - --discovery-interval=10s
            # The level in its own manifests, 4, logs a line for every event on a child.
            - --zap-log-level=info
          # It caches every pod, ConfigMap and Secret in the cluster, so no one limit fits all.
          resources:
            requests: { cpu: 500m, memory: 1Gi }
