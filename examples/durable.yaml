# Lose nothing that was acknowledged, even on kill -9. Open sequences carry on after a restart.
extensions:
  file_storage:
    directory: /var/lib/otelcol
    create_directory: true
    # fsync: true also survives a power cut, and slows every write.

receivers:
  otlp:
    protocols:
      grpc: {endpoint: "localhost:4317"}
      http: {endpoint: "localhost:4318"}

processors:
  grammar_anomaly:
    model:
      path: checkout.model
    sequence:
      group_by: [request.id]
      end_when: ['IsMatch(log.body, "request done")']
    incidents: {}
    storage: file_storage

exporters:
  otlp_http:
    endpoint: http://backend:4318
    # The processor queues and retries by itself, for as long as it has room. The exporter's own
    # queue would hide an outage from it, and drop each batch after five minutes.
    sending_queue: {enabled: false}
    retry_on_failure: {enabled: false}
  # The exporter above gives up at once on an answer such as 401 or 500. This keeps the last gigabyte
  # of output, so that you can send it again: README.md has the command.
  file/copy:
    path: /var/lib/otelcol/copy.jsonl
    rotation: {max_megabytes: 100, max_backups: 9}

service:
  extensions: [file_storage]
  pipelines:
    logs:
      receivers: [otlp]
      processors: [grammar_anomaly]
      exporters: [file/copy, otlp_http]
