apiVersion: v1
kind: Service
metadata:
  name: cracktrack
spec:
  selector:
    app.kubernetes.io/part-of: cracktrack
    app.kubernetes.io/component: replica
  ports:
    - {name: http, port: 8000, targetPort: http}
---
# These two give Prometheus each pod's address, and in an outage of the database too.
apiVersion: v1
kind: Service
metadata:
  name: cracktrack-replicas
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/part-of: cracktrack
    app.kubernetes.io/component: replica
  ports:
    - {name: http, port: 8000, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: cracktrack-workers
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/part-of: cracktrack
    app.kubernetes.io/component: worker
  ports:
    - {name: metrics, port: 8001, targetPort: metrics}
---
# A worker's metrics need no key, so only this namespace and Prometheus's may ask for them.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: cracktrack
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/part-of: cracktrack
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 8000}]
    - ports: [{port: 8001}]
      from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
