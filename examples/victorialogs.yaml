# Send scored logs to VictoriaLogs. docs/querying.md has the queries.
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
    logs_endpoint: http://victorialogs:9428/insert/opentelemetry/v1/logs
    # The default queue would acknowledge at once, and drop a batch after five minutes of outage.
    sending_queue: {enabled: false}

service:
  pipelines:
    logs:
      receivers: [otlp]
      processors: [grammar_anomaly]
      exporters: [otlp_http]
