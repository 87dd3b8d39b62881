# A workload that takes a slot of g1.1 and serves the volume over HTTP.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: hello
  namespace: runtime-instance
spec:
  specName: g1.1
  image: busybox:1.36
  template:
    command: [httpd, -f, -p, "8080", -h, /workspace]
    ports:
      - { name: http, port: 8080 }
  storageMounts:
    - { name: workspace, mountPath: /workspace }
