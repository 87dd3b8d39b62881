# For pods: tunnels register on one port, and watchers check them on the other.
apiVersion: v1
kind: Service
metadata:
  name: frps
spec:
  selector:
    app.kubernetes.io/name: frps
  ports:
    - { name: tunnel, port: 7000, targetPort: tunnel }
    - { name: connect, port: 1337, targetPort: connect }
---
# For people. The port on which tunnels register stays inside the cluster.
apiVersion: v1
kind: Service
metadata:
  name: frps-public
spec:
  type: LoadBalancer
  selector:
    app.kubernetes.io/name: frps
  ports:
    - { name: connect, port: 1337, targetPort: connect }
