# Score all logs of a trace as one sequence, whichever services wrote them.
receivers:
  otlp:
    protocols:
      grpc: {endpoint: "localhost:4317"}
      http: {endpoint: "localhost:4318"}

processors:
  grammar_anomaly:
    model:
      path: traces.model
      learn: {sequences: 10000}
    sequence:
      group_by: [trace_id]
      # Services send on their own schedules, so a trace's last line need not arrive last.
      # Wait longer than their export interval, and do not use end_when.
      idle_timeout: 30s
    incidents: {}

exporters:
  otlp_http:
    endpoint: http://backend:4318
    # The default queue would acknowledge at once, and drop a batch after five minutes of outage.
    sending_queue: {enabled: false}

service:
  pipelines:
    logs:
      receivers: [otlp]
      processors: [grammar_anomaly]
      exporters: [otlp_http]
