# A cluster on a PostgreSQL that you provide. Make the secret first: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: cracktrack

resources:
  - namespace.yaml
  - replicas.yaml
  - workers.yaml
  - network.yaml
  # - ingress.yaml
  # - mqtt.yaml
  # - backup.yaml

images:
  - name: cracktrack
    newName: cracktrack  # where you have pushed the image
    newTag: 0.1.0

# Any CRACKTRACK_* variable but a secret. A change here restarts the pods.
configMapGenerator:
  - name: cracktrack-settings
    literals:
      - CRACKTRACK_CLUSTER=true
      - CRACKTRACK_LOG_FORMAT=json
      - CRACKTRACK_METRICS_HOST=0.0.0.0
      - CRACKTRACK_SCRATCH_MB=8192  # under the scratch volumes' sizeLimit
