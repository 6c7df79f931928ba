# The second tier of docs/scaling.md. Run any number of these, each with its own SCORER_ID and disk.
extensions:
  file_storage:
    directory: /var/lib/otelcol
    create_directory: true

receivers:
  kafka:
    brokers: ["kafka:9092"]
    logs: {topics: [logs]}
    initial_offset: earliest
    group_id: grammaranomaly
    # A collector that is back within session_timeout keeps its partitions.
    group_instance_id: ${env:SCORER_ID:-scorer-0}
    session_timeout: 2m
    # Commit an offset only once the processor has stored the record, and wait when it is full.
    message_marking: {after: true, on_permanent_error: true}
    error_backoff: {enabled: true, initial_interval: 200ms, max_interval: 5s, multiplier: 2, max_elapsed_time: 0}

processors:
  transform/restore_trace_id:
    log_statements:
      - conditions: ['log.attributes["routing.trace_id"] != nil']
        statements:
          - set(log.trace_id.string, log.attributes["routing.trace_id"])
          - delete_key(log.attributes, "routing.trace_id")
  grammar_anomaly:
    model:
      path: checkout.model
    sequence:
      group_by: [request.id]
      # If one key's records come through several producers, add an end_grace longer than one can lag behind another.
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

service:
  extensions: [file_storage]
  pipelines:
    logs:
      receivers: [kafka]
      processors: [transform/restore_trace_id, grammar_anomaly]
      exporters: [otlp_http]
