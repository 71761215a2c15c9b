# One sample a minute. A check with no exp_alerts asserts that the alert does not fire.
rule_files: [../alerts.yml]
evaluation_interval: 1m

tests:
  - name: one worker dies, and then the other
    interval: 1m
    input_series:
      - series: 'cracktrack_worker_slots'
        values: 12x4 6x4 0x5
      - series: 'cracktrack_jobs_recovered_total'
        values: 0x4 2x30
    alert_rule_test:
      - {eval_time: 4m, alertname: CracktrackWorkerDied}
      - eval_time: 8m
        alertname: CracktrackWorkerDied
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Jobs were taken back from a worker that died or lost the database."}
      - {eval_time: 30m, alertname: CracktrackWorkerDied}
      - {eval_time: 9m, alertname: CracktrackNoWorkers}
      - eval_time: 14m
        alertname: CracktrackNoWorkers
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No worker is alive."}

  - name: a replay may wait longer than a live reading
    interval: 1m
    input_series:
      - series: 'cracktrack_job_wait_seconds{queue="live"}'
        values: 1x10 900x20
      - series: 'cracktrack_job_wait_seconds{queue="replay"}'
        values: 300x20 1200x10
    alert_rule_test:
      - {eval_time: 10m, alertname: CracktrackLiveQueueSlow}
      - eval_time: 15m
        alertname: CracktrackLiveQueueSlow
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A live reading has waited 15m 0s for a worker."}
      - {eval_time: 20m, alertname: CracktrackQueueSlow}
      - eval_time: 30m
        alertname: CracktrackQueueSlow
        exp_alerts:
          - exp_labels: {severity: warning, queue: replay}
            exp_annotations: {summary: "A job has waited 20m 0s in the replay queue."}

  - name: one failure passes, and a run of them does not
    interval: 1m
    input_series:
      - series: 'cracktrack_jobs_run_total{queue="live", outcome="done"}'
        values: 0+60x30
      - series: 'cracktrack_jobs_run_total{queue="live", outcome="failed"}'
        values: 0 0 1x12 2+1x15
    alert_rule_test:
      - {eval_time: 14m, alertname: CracktrackJobsFailing}
      - eval_time: 30m
        alertname: CracktrackJobsFailing
        exp_alerts:
          - exp_labels: {severity: warning, queue: live}
            exp_annotations: {summary: "Jobs of the live queue keep failing."}
