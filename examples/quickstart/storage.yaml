# A volume that a Job fills once, with a read-only file browser.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: workspace
  namespace: runtime-instance
spec:
  size: 1Gi
  prepare:
    fromImage: busybox:1.36
    command: [sh, -c]
    args: ["echo 'Hello from GPU Runtime' > /workspace/index.html"]
  accessor:
    enabled: true
