# It can be filled again, so it goes when it leaves Git.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: model
  namespace: team-serving
spec:
  size: 5Gi
  prepare:
    fromImage: busybox:1.36
    command: [sh, -c]
    args: ["echo weights > /workspace/model.txt"]
