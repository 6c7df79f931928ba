# A rule file for Loki's ruler. Checked against Loki's documentation, not run.
groups:
  - name: grammaranomaly
    rules:
      - alert: AnomalousLogSequences
        # The inner sum has one series for each request, so requests are counted and not lines.
        # Held records keep their own timestamps: the range must exceed the processor's max_age.
        expr: |
          count by (service_name) (
            sum by (service_name, request_id) (
              count_over_time({service_name=~".+"} | anomaly_detected="true" | keep service_name, request_id [15m])
            )
          ) >= 5
        labels:
          severity: warning
        annotations:
          summary: '{{ $value }} requests of {{ $labels.service_name }} left normal behaviour in 15 minutes'
