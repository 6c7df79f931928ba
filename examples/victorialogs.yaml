# Send scored logs to VictoriaLogs. docs/querying.md has the queries.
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
      path: checkout.model
    sequence:
      group_by: [request.id]
      end_when: ['IsMatch(log.body, "request done")']
    incidents: {}
    # Without this, a stop during an outage of the backend loses the records that wait.
    storage: file_storage

exporters:
  otlp_http:
    logs_endpoint: http://victorialogs:9428/insert/opentelemetry/v1/logs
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
