# One sample a minute. A check with no exp_alerts asserts that the alert does not fire.
rule_files: [../alerts.yml]
evaluation_interval: 1m

tests:
  - name: one refusal passes, and a run of them does not
    interval: 1m
    input_series:
      - series: 'cracktrack_request_seconds_count{operation="post_observations", status="200"}'
        values: 0+60x30
      - series: 'cracktrack_request_seconds_count{operation="post_observations", status="503"}'
        values: 0 0 1x28
      - series: 'cracktrack_request_seconds_count{operation="post_telegraf", status="429"}'
        values: 0x14 1+1x15
    alert_rule_test:
      - {eval_time: 14m, alertname: CracktrackReadingsRefused}
      - eval_time: 30m
        alertname: CracktrackReadingsRefused
        exp_alerts:
          - exp_labels: {severity: critical, status: "429"}
            exp_annotations: {summary: "Posts of readings keep getting 429."}

  - name: a key is mistyped once, and later a gateway's is revoked
    interval: 1m
    input_series:
      - series: 'cracktrack_request_seconds_count{operation="unknown", status="401"}'
        values: 0 0 1x12 2+1x15
    alert_rule_test:
      - {eval_time: 14m, alertname: CracktrackKeysRefused}
      - eval_time: 30m
        alertname: CracktrackKeysRefused
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Requests keep being refused for their key."}

  - name: the first rejected row counts, and so does a later one
    interval: 1m
    input_series:
      - series: 'cracktrack_observations_total{verdict="duplicate"}'
        values: 0+5x60
      - series: 'cracktrack_observations_total{verdict="clash"}'
        values: _x5 1x44 2x10
    alert_rule_test:
      - {eval_time: 3m, alertname: CracktrackRowsRejected}
      - eval_time: 6m
        alertname: CracktrackRowsRejected
        exp_alerts:
          - exp_labels: {severity: warning, verdict: clash}
            exp_annotations: {summary: "Rows were rejected as clash, and are in no estimate."}
      - {eval_time: 45m, alertname: CracktrackRowsRejected}
      - eval_time: 55m
        alertname: CracktrackRowsRejected
        exp_alerts:
          - exp_labels: {severity: warning, verdict: clash}
            exp_annotations: {summary: "Rows were rejected as clash, and are in no estimate."}

  - name: the same for MQTT messages
    interval: 1m
    input_series:
      - series: 'cracktrack_mqtt_messages_total{outcome="stored"}'
        values: 0+5x60
      - series: 'cracktrack_mqtt_messages_total{outcome="rejected"}'
        values: _x5 1x44 2x10
    alert_rule_test:
      - {eval_time: 3m, alertname: CracktrackMqttRejected}
      - eval_time: 6m
        alertname: CracktrackMqttRejected
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "MQTT messages were rejected, in whole or in part."}
      - {eval_time: 45m, alertname: CracktrackMqttRejected}
      - eval_time: 55m
        alertname: CracktrackMqttRejected
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "MQTT messages were rejected, in whole or in part."}

  - name: two replicas count the same silent assets, and have no MQTT
    interval: 1m
    input_series:
      - series: 'cracktrack_silent_assets{instance="a"}'
        values: 0x10 3x10
      - series: 'cracktrack_silent_assets{instance="b"}'
        values: 0x10 3x10
    alert_rule_test:
      - {eval_time: 10m, alertname: CracktrackAssetsSilent}
      - eval_time: 20m
        alertname: CracktrackAssetsSilent
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Assets that have gone silent: 3."}
      - {eval_time: 20m, alertname: CracktrackMqttDisconnected}

  - name: the broker is lost and found, and then the replica is gone
    interval: 1m
    input_series:
      - series: 'cracktrack_mqtt_connected{instance="a"}'
        values: 1x4 0x5 1x4 stale
    alert_rule_test:
      - {eval_time: 6m, alertname: CracktrackMqttDisconnected}
      - eval_time: 10m
        alertname: CracktrackMqttDisconnected
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No service is subscribed at the MQTT broker."}
      - {eval_time: 14m, alertname: CracktrackMqttDisconnected}
      - eval_time: 3h
        alertname: CracktrackMqttDisconnected
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No service is subscribed at the MQTT broker."}
