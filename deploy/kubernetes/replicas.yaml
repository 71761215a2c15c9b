apiVersion: apps/v1
kind: Deployment
metadata:
  name: cracktrack-replica
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels:
      app.kubernetes.io/name: cracktrack-replica
  template:
    metadata:
      labels:
        app.kubernetes.io/name: cracktrack-replica
        app.kubernetes.io/component: replica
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
              app.kubernetes.io/name: cracktrack-replica
      containers:
        - name: replica
          image: cracktrack
          args: [serve]
          envFrom:
            - configMapRef: {name: cracktrack-settings}
          env:
            - name: CRACKTRACK_DATABASE
              valueFrom:
                secretKeyRef: {name: cracktrack, key: database}
            - name: CRACKTRACK_ADMIN_KEY
              valueFrom:
                secretKeyRef: {name: cracktrack, key: admin-key}
          ports:
            - {name: http, containerPort: 8000}
          # Nothing answers until the migrations are done, which may read a whole table.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          # Not /readyz: a restart is no cure for a database that is away.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          # Requests keep coming for a moment after a pod has left its Service.
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
          # No limit on CPU, as throttling would delay estimates.
          resources:
            requests: {cpu: 500m, memory: 512Mi, ephemeral-storage: 1Gi}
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
  name: cracktrack-replica
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: cracktrack-replica
