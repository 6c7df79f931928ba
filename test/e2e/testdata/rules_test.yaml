# For `promtool test rules`, which runs the example's rules on a simulated clock.
rule_files: [../../../examples/prometheus/rules.yaml]
evaluation_interval: 15s

tests:
  - name: collectors that word one incident differently, one after the other
    interval: 15s
    input_series:
      - series: 'otelcol_processor_grammar_anomaly_incident_info{instance="b", id="1", kind="slow", source="payments", reason="second"}'
        values: 1x40 stale
      - series: 'otelcol_processor_grammar_anomaly_incident_info{instance="a", id="1", kind="fault", source="checkout", reason="first"}'
        values: _x20 1x60 stale
    alert_rule_test:
      - &same
        eval_time: 1m
        alertname: LogIncident
        exp_alerts:
          - exp_labels: {id: "1", kind: slow, source: payments, reason: second, severity: critical}
            exp_annotations: {summary: "slow in payments: second"}
      - {<<: *same, eval_time: 7m}
      - {<<: *same, eval_time: 19m}
      - {eval_time: 24m, alertname: LogIncident}
      - {eval_time: 7m, alertname: LogNotice}

  - name: two wordings at once are one alert, and two ids are two
    interval: 15s
    input_series:
      - series: 'otelcol_processor_grammar_anomaly_incident_info{instance="a", id="1", kind="fault", reason="one"}'
        values: 1x40
      - series: 'otelcol_processor_grammar_anomaly_incident_info{instance="a", id="1", kind="fault", reason="other"}'
        values: 1x40
      - series: 'otelcol_processor_grammar_anomaly_incident_info{instance="a", id="2", kind="fault", reason="one"}'
        values: 1x40
    promql_expr_test:
      - expr: count by (id) (count_over_time(ALERTS[10m]))
        eval_time: 9m
        exp_samples: [{labels: '{id="1"}', value: 1}, {labels: '{id="2"}', value: 1}]

  - name: a restart of two minutes neither ends the alert nor rewords it
    interval: 15s
    input_series:
      - series: 'otelcol_processor_grammar_anomaly_incident_info{id="1", kind="fault", reason="before"}'
        values: 1x8 stale
      - series: 'otelcol_processor_grammar_anomaly_incident_info{id="1", kind="fault", reason="after"}'
        values: _x18 1x40
    alert_rule_test:
      - &kept
        eval_time: 4m
        alertname: LogIncident
        exp_alerts:
          - exp_labels: {id: "1", kind: fault, reason: before, severity: critical}
            exp_annotations: {summary: "fault in the logs: before"}
      - {<<: *kept, eval_time: 12m}

  - name: the other kinds do not page
    interval: 15s
    input_series:
      - series: 'otelcol_processor_grammar_anomaly_incident_info{id="1", kind="new_error"}'
        values: 1x8
      - series: 'otelcol_processor_grammar_anomaly_incident_info{id="2", kind="silent"}'
        values: 1x8
      - series: 'otelcol_processor_grammar_anomaly_incident_info{id="3", kind="change"}'
        values: 1x8
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS)
        eval_time: 1m
        exp_samples: [{labels: '{alertname="LogNotice", severity="info"}', value: 3}]
