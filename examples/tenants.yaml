# Keep tenants' sequences apart by a request header, even where their keys are equal. All tenants share the model.
receivers:
  otlp:
    protocols:
      grpc: {endpoint: "localhost:4317", include_metadata: true}
      http: {endpoint: "localhost:4318", include_metadata: true}

processors:
  grammar_anomaly:
    model:
      path: checkout.model
    sequence:
      group_by: [request.id]
      end_when: ['IsMatch(log.body, "request done")']
    metadata_keys: [X-Scope-OrgID]
  # The header is still there after the processor. README.md shows how to send it on as a header.
  transform/tenant:
    log_statements:
      - set(resource.attributes["tenant"], otelcol.client.metadata["X-Scope-OrgID"][0])

exporters:
  otlp_http:
    endpoint: http://backend:4318

service:
  pipelines:
    logs:
      receivers: [otlp]
      processors: [grammar_anomaly, transform/tenant]
      exporters: [otlp_http]
