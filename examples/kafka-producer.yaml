# The first tier of docs/scaling.md: write all records of a key to one Kafka partition.
receivers:
  otlp:
    protocols:
      grpc: {endpoint: "localhost:4317"}
      http: {endpoint: "localhost:4318"}

processors:
  # The exporter can partition records by trace id but not by an attribute, so a hash of the key
  # stands in for the trace id until the consumer puts the real one back.
  # If the key is the trace id, leave this processor out on both sides.
  transform/key_as_trace_id:
    log_statements:
      - conditions: ['log.attributes["request.id"] != nil']
        statements:
          - set(log.attributes["routing.trace_id"], log.trace_id.string)
          - set(log.trace_id.string, XXH128(String(log.attributes["request.id"])))

exporters:
  kafka:
    brokers: ["kafka:9092"]
    logs: {topic: logs}
    partition_logs_by_trace_id: true
    producer: {required_acks: all}
    # The queue would reorder batches, and acknowledge them before Kafka has them.
    sending_queue: {enabled: false}

service:
  pipelines:
    logs:
      receivers: [otlp]
      processors: [transform/key_as_trace_id]
      exporters: [kafka]
