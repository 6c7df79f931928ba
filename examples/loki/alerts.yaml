# A rule file for Loki's ruler, which goes with ../prometheus/alertmanager.yaml.
# It is checked against Loki's documentation, and has not been run.
#
# An alert is known by its labels. An incident's kind, source and reason can change while it is open, and can
# differ between collectors, so only its id is a label. The summary looks the rest up.
# An open incident is reported every minute, so its alert ends three minutes after the last report.
groups:
  - name: grammaranomaly
    rules:
      - alert: LogIncident
        expr: |
          sum by (id) (count_over_time(
            {service_name="grammar_anomaly"}
              | anomaly_incident_state=~"open|ongoing" | anomaly_incident_kind=~"fault|slow"
              | anomaly_incident_id=~"[0-9a-f]{12}" | label_format id=anomaly_incident_id | keep id
            [3m])) > 0
        labels:
          severity: critical
        annotations:
          # The report with the most records is the latest.
          summary: &summary >-
            {{ with printf `topk(1, max_over_time({service_name="grammar_anomaly"} | anomaly_incident_id=%q
            | label_format reason="{{__line__}}" | unwrap anomaly_incident_records | __error__="" [3m])
            by (anomaly_incident_kind, anomaly_incident_source, anomaly_incident_common, reason))` $labels.id | query }}{{
            with (first .).Labels }}{{ .anomaly_incident_kind }} in {{ or .anomaly_incident_source "the logs" }}: {{ .reason }}{{
            with .anomaly_incident_common }} {{ . }}{{ end }}{{ end }}{{ else }}incident {{ $labels.id }}{{ end }}

      - alert: LogNotice
        expr: |
          sum by (id) (count_over_time(
            {service_name="grammar_anomaly"}
              | anomaly_incident_state=~"open|ongoing" | anomaly_incident_kind=~"new_error|silent|change"
              | anomaly_incident_id=~"[0-9a-f]{12}" | label_format id=anomaly_incident_id | keep id
            [3m])) > 0
        labels:
          severity: info
        annotations:
          summary: *summary
