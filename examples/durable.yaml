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
    storage: file_storage

exporters:
  otlp_http:
    endpoint: http://backend:4318
    # The processor keeps a record on disk until the exporter returns.
    # The default queue would return at once and keep the record in memory only.
    sending_queue: {enabled: false}

service:
  extensions: [file_storage]
  pipelines:
    logs:
      receivers: [otlp]
      processors: [grammar_anomaly]
      exporters: [otlp_http]
