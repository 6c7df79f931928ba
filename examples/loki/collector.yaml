# Send scored logs to Loki 3. docs/querying.md has the queries and Loki's limits.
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
    endpoint: http://loki:3100/otlp
    # Loki answers 401 without this header, which drops every record. With `auth_enabled: false`
    # it ignores the header, and calls its one tenant "fake".
    headers: {X-Scope-OrgID: "${env:LOKI_TENANT:-fake}"}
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
