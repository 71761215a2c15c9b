apiVersion: v1
kind: Namespace
metadata:
  name: cracktrack
  labels:
    pod-security.kubernetes.io/enforce: restricted
