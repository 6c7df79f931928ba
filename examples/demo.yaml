# What `make demo` runs: OTLP through the processor into a file. No key is named, so the
# records of a request are found by their trace id.
receivers:
  otlp:
    protocols:
      http:
        endpoint: ${env:DEMO_ENDPOINT:-localhost:4318}

processors:
  grammar_anomaly:
    model:
      path: ${env:DEMO_DIR}/shop.model
    incidents: {}
    sequence:
      idle_timeout: 3s # only so that the demo need not wait 30s for its records

exporters:
  file:
    path: ${env:DEMO_DIR}/scored.jsonl
    flush_interval: 100ms

service:
  telemetry:
    logs:
      level: error
    metrics:
      level: none
  pipelines:
    logs:
      receivers: [otlp]
      processors: [grammar_anomaly]
      exporters: [file]
