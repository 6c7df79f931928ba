# One alert for each incident, however many collectors, tenants or partitions have it.
#
# Collectors give an incident the same id, but may word its source or reason differently, and other labels
# would be another alert. So an alert that fires keeps its labels (ALERTS), and a new one takes one wording (topk).
groups:
  - name: grammaranomaly
    rules:
      - alert: LogIncident
        expr: |
          max by (id, kind, source, reason) (ALERTS{alertname="LogIncident"})
            and on (id) otelcol_processor_grammar_anomaly_incident_info{kind=~"fault|slow"}
          or on (id) topk by (id) (1,
            max by (id, kind, source, reason) (otelcol_processor_grammar_anomaly_incident_info{kind=~"fault|slow"}))
        # A missed scrape or a restart of the collector must not end the alert and page again.
        keep_firing_for: 3m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.kind }} in {{ or $labels.source "the logs" }}: {{ $labels.reason }}'

      # The kinds new_error, silent and change.
      - alert: LogNotice
        expr: |
          max by (id, kind, source, reason) (ALERTS{alertname="LogNotice"})
            and on (id) otelcol_processor_grammar_anomaly_incident_info{kind!~"fault|slow"}
          or on (id) topk by (id) (1,
            max by (id, kind, source, reason) (otelcol_processor_grammar_anomaly_incident_info{kind!~"fault|slow"}))
        keep_firing_for: 3m
        labels:
          severity: info
        annotations:
          summary: '{{ $labels.kind }} in {{ or $labels.source "the logs" }}: {{ $labels.reason }}'
