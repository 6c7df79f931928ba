# Send scored logs to Loki 3. docs/querying.md has the queries and Loki's limits.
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

exporters:
  otlp_http:
    endpoint: http://loki:3100/otlp
    # The default queue would acknowledge at once, and drop a batch after five minutes of outage.
    sending_queue: {enabled: false}

service:
  pipelines:
    logs:
      receivers: [otlp]
      processors: [grammar_anomaly]
      exporters: [otlp_http]
