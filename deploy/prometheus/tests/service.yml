# One sample a minute. A check with no exp_alerts asserts that the alert does not fire.
rule_files: [../alerts.yml]
evaluation_interval: 1m

tests:
  - name: one replica stops, and later the other leaves the DNS
    interval: 1m
    input_series:
      - series: 'up{job="cracktrack", instance="a"}'
        values: 1 0x30
      - series: 'up{job="cracktrack", instance="b"}'
        values: 1x10 stale
      - series: 'up{job="another", instance="c"}'
        values: 0x30
    alert_rule_test:
      - {eval_time: 4m, alertname: CracktrackProcessDown}
      - eval_time: 7m
        alertname: CracktrackProcessDown
        exp_alerts:
          - exp_labels: {severity: warning, job: cracktrack, instance: a}
            exp_annotations: {summary: "a does not answer Prometheus."}
      - {eval_time: 10m, alertname: CracktrackDown}
      - eval_time: 14m
        alertname: CracktrackDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No service answers Prometheus."}

  - name: two restarts pass, and a third does not
    interval: 1m
    input_series:
      - series: 'process_start_time_seconds{job="cracktrack-worker", instance="w"}'
        values: 1 2 3x10 4x10
    alert_rule_test:
      - {eval_time: 10m, alertname: CracktrackRestarting}
      - eval_time: 15m
        alertname: CracktrackRestarting
        exp_alerts:
          - exp_labels: {severity: warning, job: cracktrack-worker, instance: w}
            exp_annotations: {summary: "w has restarted 3 times in 30 minutes."}

  - name: the database goes away, and only probes ask for it
    interval: 1m
    input_series:
      - series: 'cracktrack_request_seconds_count{operation="get_readiness", status="200"}'
        values: 0+4x10 40x20
      - series: 'cracktrack_request_seconds_count{operation="get_readiness", status="503"}'
        values: 0x10 4+4x20
      - series: 'cracktrack_request_seconds_count{operation="get_estimate", status="200"}'
        values: 0+1x30
    alert_rule_test:
      - {eval_time: 10m, alertname: CracktrackDatabaseUnavailable}
      - eval_time: 16m
        alertname: CracktrackDatabaseUnavailable
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Most readiness checks cannot reach the database."}
      - {eval_time: 30m, alertname: CracktrackServerErrors}

  - name: probes do not dilute the errors
    interval: 1m
    input_series:
      - series: 'cracktrack_request_seconds_count{operation="get_health", status="200"}'
        values: 0+1000x20
      - series: 'cracktrack_request_seconds_count{operation="get_estimate", status="200"}'
        values: 0+9x20
      - series: 'cracktrack_request_seconds_count{operation="get_estimate", status="500"}'
        values: 0+1x20
    alert_rule_test:
      - {eval_time: 5m, alertname: CracktrackServerErrors}
      - eval_time: 20m
        alertname: CracktrackServerErrors
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "10% of requests get a server error."}
