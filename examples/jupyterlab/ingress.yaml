# Set the host, its certificate, and ingressClassName if your cluster has no default class.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: jupyterlab
  namespace: runtime-instance
spec:
  tls:
    - { hosts: [lab.example.com], secretName: lab-tls }
  rules:
    - host: lab.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: { name: unit-jupyterlab, port: { name: http } }
