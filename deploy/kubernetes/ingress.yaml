# Give it your name and certificate. docs/operations.md lists what the controller must allow.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: cracktrack
spec:
  tls:
    - hosts: [cracks.example.com]
      secretName: cracktrack-tls
  rules:
    - host: cracks.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: cracktrack
                port: {name: http}
