# One sample a minute. A check with no exp_alerts asserts that the alert does not fire.
rule_files: [../alerts.yml]
evaluation_interval: 1m

tests:
  - name: a failing asset is no stall
    interval: 1m
    input_series:
      - series: 'cracktrack_failing_assets'
        values: 0x4 1x20
      - series: 'cracktrack_due_assets'
        values: 0x4 1x20
    alert_rule_test:
      - {eval_time: 4m, alertname: CracktrackAssetsFailing}
      - eval_time: 20m
        alertname: CracktrackAssetsFailing
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Assets whose updates have stopped: 1."}
      - {eval_time: 20m, alertname: CracktrackStalled}

  - name: a worker filters a backlog, and then stops
    interval: 1m
    input_series:
      - series: 'cracktrack_failing_assets{instance="a"}'
        values: 0x30
      - series: 'cracktrack_due_assets{instance="a"}'
        values: 5x30
      - series: 'cracktrack_advance_seconds_count{instance="w"}'
        values: 0+100x15 stale
    alert_rule_test:
      - {eval_time: 15m, alertname: CracktrackStalled}
      - eval_time: 25m
        alertname: CracktrackStalled
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Readings are waiting, and none is being filtered."}

  - name: replicas' backlogs are not added up
    interval: 1m
    input_series:
      - series: 'cracktrack_pending_observations{instance="a"}'
        values: 800x20 1500x20
      - series: 'cracktrack_pending_observations{instance="b"}'
        values: 800x20 1500x20
    alert_rule_test:
      - {eval_time: 20m, alertname: CracktrackBacklog}
      - eval_time: 40m
        alertname: CracktrackBacklog
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "1500 stored records are in no estimate yet."}

  - name: a tenth of the posts miss the budget, and then half
    interval: 1m
    input_series:
      - series: 'cracktrack_request_seconds_count{operation="post_observations", status="200"}'
        values: 0+9x80
      - series: 'cracktrack_request_seconds_count{operation="post_observations", status="202"}'
        values: 0+1x40 49+9x39
    alert_rule_test:
      - {eval_time: 40m, alertname: CracktrackOverBudget}
      - eval_time: 80m
        alertname: CracktrackOverBudget
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "50% of posts get an estimate that lacks their rows."}

  - name: only a frequent warning of a narrow interval counts
    interval: 1m
    input_series:
      - series: 'cracktrack_effective_particles_count'
        values: 0+100x60
      - series: 'cracktrack_warnings_total{code="poor_fit"}'
        values: 0+20x60
      - series: 'cracktrack_warnings_total{code="few_particles"}'
        values: 0+5x60
      - series: 'cracktrack_warnings_total{code="growth_not_identified"}'
        values: 0+90x60
    alert_rule_test:
      - {eval_time: 20m, alertname: CracktrackIntervalsInDoubt}
      - eval_time: 60m
        alertname: CracktrackIntervalsInDoubt
        exp_alerts:
          - exp_labels: {severity: warning, code: poor_fit}
            exp_annotations: {summary: "20% of new estimates warn of poor_fit."}
