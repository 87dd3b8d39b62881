# A unit that you can log in to. It takes a slot of g1.1 if a pool offers one, and else runs on demand.
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: devbox
  namespace: runtime-instance
spec:
  specName: g1.1
  gpu: 1
  memory: 512Mi
  image: busybox:1.36
  # The workload and the SSH session are the same user, so each can change the other's files.
  runAsUser: 1000
  template:
    command: [httpd, -f, -p, "8080", -h, /workspace]
    ports:
      - { name: http, port: 8080 }
  storageMounts:
    - { name: devbox, mountPath: /workspace }
  ssh:
    enabled: true
    authorizedKeys:
      # Put the line from your ~/.ssh/id_ed25519.pub here. This one is no key, and lets nobody in.
      - ssh-ed25519 ReplaceThisWithYourPublicKey you@laptop
