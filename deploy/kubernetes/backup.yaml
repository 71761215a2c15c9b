# A backup each night, named after its weekday, so that seven are kept.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: cracktrack-backup
spec:
  schedule: "0 2 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      activeDeadlineSeconds: 43200  # one that hung would hold up all later ones
      template:
        metadata:
          labels:
            app.kubernetes.io/name: cracktrack-backup
            app.kubernetes.io/part-of: cracktrack
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false  # or the Service would set CRACKTRACK_PORT to a URL
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: backup
              image: cracktrack
              command: [tini, --, sh, -c, 'exec cracktrack backup "/backups/`date +%A`.db"']
              env:
                - name: CRACKTRACK_DATABASE
                  valueFrom:
                    secretKeyRef: {name: cracktrack, key: database}
              resources:
                requests: {cpu: 250m, memory: 256Mi}
                limits: {memory: 1Gi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: backups, mountPath: /backups}
                - {name: scratch, mountPath: /scratch}
          volumes:
            - name: backups
              persistentVolumeClaim: {claimName: cracktrack-backups}
            - name: scratch
              emptyDir: {sizeLimit: 10Gi}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: cracktrack-backups
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 50Gi}  # eight times the database: seven backups, and one being written
