# Starts once the copy is complete. It states its own resources, so it needs no pool.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: experiment
  namespace: runtime-instance
spec:
  specName: cpu-only
  cpu: 100m
  memory: 128Mi
  image: busybox:1.36
  template:
    command: [sh, -c]
    args: ["shuf /scratch/samples.txt > /scratch/shuffled.txt && sleep 86400"]
  storageMounts:
    - { name: scratch, mountPath: /scratch }
