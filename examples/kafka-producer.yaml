# The first tier of docs/scaling.md: write all records of a key to one Kafka partition.
extensions:
  file_storage: {directory: storage, create_directory: true}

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
      - statements:
          # Every place where group_by finds the key, flat or nested. The last that has it wins.
          - set(log.cache["key"], log.body["request"]["id"]) where IsMap(log.body) and IsMap(log.body["request"]) and log.body["request"]["id"] != nil
          - set(log.cache["key"], log.body["request.id"]) where IsMap(log.body) and log.body["request.id"] != nil
          - set(log.cache["key"], resource.attributes["request"]["id"]) where IsMap(resource.attributes["request"]) and resource.attributes["request"]["id"] != nil
          - set(log.cache["key"], resource.attributes["request.id"]) where resource.attributes["request.id"] != nil
          - set(log.cache["key"], scope.attributes["request"]["id"]) where IsMap(scope.attributes["request"]) and scope.attributes["request"]["id"] != nil
          - set(log.cache["key"], scope.attributes["request.id"]) where scope.attributes["request.id"] != nil
          - set(log.cache["key"], log.attributes["request"]["id"]) where IsMap(log.attributes["request"]) and log.attributes["request"]["id"] != nil
          - set(log.cache["key"], log.attributes["request.id"]) where log.attributes["request.id"] != nil
          - set(log.attributes["routing.trace_id"], log.trace_id.string) where log.cache["key"] != nil
          - set(log.trace_id.string, XXH128(String(log.cache["key"]))) where log.cache["key"] != nil

exporters:
  kafka:
    brokers: ["kafka:9092"]
    logs: {topic: logs}
    partition_logs_by_trace_id: true
    producer: {required_acks: all}
    # SDKs do not wait for Kafka to come back, so up to a gigabyte waits on disk. One consumer
    # keeps the order, and each batch fits in a Kafka message.
    sending_queue:
      storage: file_storage
      num_consumers: 1
      sizer: bytes
      queue_size: 1073741824
      batch: {flush_timeout: 100ms, min_size: 900000, max_size: 900000}
    retry_on_failure: {max_interval: 5s, max_elapsed_time: 0}

service:
  extensions: [file_storage]
  pipelines:
    logs:
      receivers: [otlp]
      processors: [transform/key_as_trace_id]
      exporters: [kafka]
