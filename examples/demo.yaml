# What `make demo` runs: a log file through the processor into a file.
receivers:
  file_log:
    include: ["${env:DEMO_DIR}/today.log"]
    start_at: beginning
    retry_on_failure:
      enabled: true
      max_elapsed_time: 0

processors:
  grammar_anomaly:
    model:
      path: ${env:DEMO_DIR}/shop.model
    sequence:
      key_pattern: 'req-[0-9a-f]+'
      end_when: ['IsMatch(log.body, "request done")']

exporters:
  file:
    path: ${env:DEMO_DIR}/scored.jsonl
    flush_interval: 100ms

service:
  telemetry:
    logs:
      level: warn
    metrics:
      level: none
  pipelines:
    logs:
      receivers: [file_log]
      processors: [grammar_anomaly]
      exporters: [file]
