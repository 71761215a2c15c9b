# A StatefulSet, so that each worker has a number, and with it a share of the assets.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: cracktrack-worker
spec:
  replicas: 2  # and in CRACKTRACK_SHARE, below
  ordinals: {start: 1}
  podManagementPolicy: Parallel
  serviceName: cracktrack-workers
  selector:
    matchLabels:
      app.kubernetes.io/name: cracktrack-worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: cracktrack-worker
        app.kubernetes.io/component: worker
        app.kubernetes.io/part-of: cracktrack
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false  # or the Service would set CRACKTRACK_PORT to a URL
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 30
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: cracktrack-worker
      containers:
        - name: worker
          image: cracktrack
          args: [worker]
          envFrom:
            - configMapRef: {name: cracktrack-settings}
          env:
            - name: CRACKTRACK_DATABASE
              valueFrom:
                secretKeyRef: {name: cracktrack, key: database}
            - name: NUMBER
              valueFrom:
                fieldRef: {fieldPath: "metadata.labels['apps.kubernetes.io/pod-index']"}
            - {name: CRACKTRACK_SHARE, value: "$(NUMBER)/2"}
          ports:
            - {name: metrics, containerPort: 8001}
          # Nothing answers until the migrations are done, which may read a whole table.
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          # Not /readyz: a restart is no cure for a database that is away.
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 5
          # No limit on CPU, as throttling would delay estimates.
          resources:
            requests: {cpu: "1", memory: 1Gi, ephemeral-storage: 8Gi}
            limits: {memory: 2Gi, ephemeral-storage: 11Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /scratch}
      volumes:
        - name: scratch
          emptyDir: {sizeLimit: 10Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: cracktrack-worker
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: cracktrack-worker
