# A rule file for Loki's ruler. Checked against Loki's documentation, not run.
groups:
  - name: grammaranomaly
    rules:
      - alert: LogIncident
        # An open incident is reported every minute, so the alert ends within three of its last report.
        # Several collectors report one cause under one id: let Alertmanager group by anomaly_incident_id.
        # A `change` is only new lines, and pages nobody.
        expr: |
          sum by (anomaly_incident_id, anomaly_incident_kind, anomaly_incident_source, reason) (
            count_over_time(
              {service_name=~".+"}
                | anomaly_incident_state=~"open|ongoing" | anomaly_incident_kind=~"fault|slow"
                | label_format reason="{{__line__}}"
                | keep anomaly_incident_id, anomaly_incident_kind, anomaly_incident_source, reason
              [3m]
            )
          ) > 0
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.anomaly_incident_kind }} in {{ or $labels.anomaly_incident_source "the logs" }}: {{ $labels.reason }}'
