# docs/operations.md says what to do about each. A critical one means that estimates are going stale.
#
# Every replica reads the same gauges from the database, so they take max() and never sum().
# A counter with labels appears at its first count, which increase() misses: `unless ... offset`
# finds those.
groups:
  - name: cracktrack-service
    rules:
      - alert: CracktrackDown
        expr: absent(up{job="cracktrack"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No service answers Prometheus.

      - alert: CracktrackProcessDown
        expr: up{job=~"cracktrack|cracktrack-worker"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer Prometheus."

      - alert: CracktrackRestarting
        expr: changes(process_start_time_seconds{job=~"cracktrack|cracktrack-worker"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has restarted {{ $value }} times in 30 minutes."

      - alert: CracktrackDatabaseUnavailable
        expr: |
          sum(rate(cracktrack_request_seconds_count{operation="get_readiness", status="503"}[2m]))
            / sum(rate(cracktrack_request_seconds_count{operation="get_readiness"}[2m])) > 0.5
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Most readiness checks cannot reach the database.

      - alert: CracktrackServerErrors
        expr: |
          sum(rate(cracktrack_request_seconds_count{
            operation!~"get_health|get_readiness|get_metrics", status=~"5.."}[5m]))
          / sum(rate(cracktrack_request_seconds_count{
            operation!~"get_health|get_readiness|get_metrics"}[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of requests get a server error."

  - name: cracktrack-readings
    rules:
      - alert: CracktrackReadingsRefused
        expr: |
          sum by (status) (rate(cracktrack_request_seconds_count{
            operation=~"post_observations|post_telegraf", status=~"4..|5.."}[5m])) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: Posts of readings keep getting {{ $labels.status }}.

      # A key is checked before a route is chosen, so these requests have no operation.
      - alert: CracktrackKeysRefused
        expr: sum(rate(cracktrack_request_seconds_count{status=~"401|403"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Requests keep being refused for their key.

      - alert: CracktrackRowsRejected
        expr: |
          count by (verdict) (
            increase(cracktrack_observations_total{verdict=~"clash|invalid"}[30m]) > 0
            or (cracktrack_observations_total{verdict=~"clash|invalid"}
              unless cracktrack_observations_total offset 30m))
        labels: {severity: warning}
        annotations:
          summary: Rows were rejected as {{ $labels.verdict }}, and are in no estimate.

      - alert: CracktrackAssetsSilent
        expr: max(cracktrack_silent_assets) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Assets that have gone silent: {{ $value }}."

      # The second half is for a replica that is gone, and its gauge with it.
      - alert: CracktrackMqttDisconnected
        expr: |
          max(cracktrack_mqtt_connected) == 0
          or (count(last_over_time(cracktrack_mqtt_connected[1d]))
            unless count(cracktrack_mqtt_connected))
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: No service is subscribed at the MQTT broker.

      - alert: CracktrackMqttRejected
        expr: |
          count(
            increase(cracktrack_mqtt_messages_total{outcome="rejected"}[30m]) > 0
            or (cracktrack_mqtt_messages_total{outcome="rejected"}
              unless cracktrack_mqtt_messages_total offset 30m))
        labels: {severity: warning}
        annotations:
          summary: MQTT messages were rejected, in whole or in part.

  - name: cracktrack-estimates
    rules:
      - alert: CracktrackAssetsFailing
        expr: max(cracktrack_failing_assets) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Assets whose updates have stopped: {{ $value }}."

      - alert: CracktrackStalled
        expr: |
          max(cracktrack_due_assets - cracktrack_failing_assets) > 0
          unless sum(rate(cracktrack_advance_seconds_count[2m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Readings are waiting, and none is being filtered.

      - alert: CracktrackBacklog
        expr: max(cracktrack_pending_observations) > 1000
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} stored records are in no estimate yet."

      - alert: CracktrackOverBudget
        expr: |
          sum(rate(cracktrack_request_seconds_count{operation="post_observations", status="202"}[15m]))
          / sum(rate(cracktrack_request_seconds_count{operation="post_observations", status=~"2.."}[15m]))
            > 0.25
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of posts get an estimate that lacks their rows."

      # Each new estimate counts once in the histogram.
      - alert: CracktrackIntervalsInDoubt
        expr: |
          sum by (code) (rate(cracktrack_warnings_total{code=~"few_particles|poor_fit|source_disagrees"}[1h]))
            / on () group_left sum(rate(cracktrack_effective_particles_count[1h])) > 0.1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of new estimates warn of {{ $labels.code }}."

  - name: cracktrack-cluster
    rules:
      - alert: CracktrackNoWorkers
        expr: max(cracktrack_worker_slots) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No worker is alive.

      - alert: CracktrackLiveQueueSlow
        expr: max(cracktrack_job_wait_seconds{queue="live"}) > 60
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A live reading has waited {{ $value | humanizeDuration }} for a worker.

      - alert: CracktrackQueueSlow
        expr: max by (queue) (cracktrack_job_wait_seconds{queue!="live"}) > 600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A job has waited {{ $value | humanizeDuration }} in the {{ $labels.queue }} queue.

      - alert: CracktrackJobsFailing
        expr: sum by (queue) (rate(cracktrack_jobs_run_total{outcome="failed"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Jobs of the {{ $labels.queue }} queue keep failing.

      - alert: CracktrackWorkerDied
        expr: sum(increase(cracktrack_jobs_recovered_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Jobs were taken back from a worker that died or lost the database.
