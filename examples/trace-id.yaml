# Score all logs of a trace as one sequence, whichever services wrote them.
extensions:
  file_storage: {directory: storage, create_directory: true}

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
    # Without this, a stop during an outage of the backend loses the records that wait.
    storage: file_storage

exporters:
  otlp_http:
    endpoint: http://backend:4318
    # The processor queues and retries by itself, for as long as it has room. The exporter's own
    # queue would hide an outage from it, and drop each batch after five minutes.
    sending_queue: {enabled: false}
    retry_on_failure: {enabled: false}

service:
  extensions: [file_storage]
  pipelines:
    logs:
      receivers: [otlp]
      processors: [grammar_anomaly]
      exporters: [otlp_http]
