# What `make demo` runs: a log file through the processor into a file.
receivers:
  file_log:
    include: ["${env:DEMO_DIR}/today.jsonl"]
    start_at: beginning
    retry_on_failure:
      enabled: true
      max_elapsed_time: 0
    operators:
      - type: json_parser
        timestamp: {parse_from: attributes.time, layout_type: gotime, layout: "2006-01-02T15:04:05Z07:00"}
        severity: {parse_from: attributes.level}
      - {type: move, from: attributes.message, to: body}

processors:
  grammar_anomaly:
    model:
      path: ${env:DEMO_DIR}/shop.model
    sequence:
      group_by: [request.id]
      end_when: ['IsMatch(log.body, "request done")']
    incidents: {}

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
      receivers: [file_log]
      processors: [grammar_anomaly]
      exporters: [file]
