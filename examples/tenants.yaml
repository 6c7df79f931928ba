# Keep tenants' sequences apart by a request header, even where their keys are equal. All tenants share the model.
extensions:
  file_storage: {directory: storage, create_directory: true}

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
    incidents: {}
    # Without this, a stop during an outage of the backend loses the records that wait.
    storage: file_storage
    metadata_keys: [X-Scope-OrgID]
  # The header is still there after the processor. The end of this file shows how to send it on.
  transform/tenant:
    log_statements:
      - set(resource.attributes["tenant"], otelcol.client.metadata["X-Scope-OrgID"][0])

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
      processors: [grammar_anomaly, transform/tenant]
      exporters: [otlp_http]

# A multi-tenant Loki wants the tenant as a header. That takes contrib's headers_setter extension, in a
# collector of your own (docs/install.md). This has not been run:
#
#   extensions:
#     headers_setter:
#       headers: [{action: upsert, key: X-Scope-OrgID, from_context: X-Scope-OrgID}]
#   exporters:
#     otlp_http: {auth: {authenticator: headers_setter}}
#   service:
#     extensions: [file_storage, headers_setter]
