# Learn from text files, then score the lines that follow. Needs no model and no backend.
extensions:
  file_storage: {directory: storage, create_directory: true}

receivers:
  file_log:
    include: [logs/*.log]
    start_at: beginning
    # Without this a restart reads the files again, and learns from their lines twice.
    storage: file_storage
    # Without this the receiver drops what the processor asks it to send later.
    retry_on_failure: {enabled: true, max_elapsed_time: 0}

processors:
  grammar_anomaly:
    model:
      path: checkout.model
      learn: {sequences: 10000}
    sequence:
      key_pattern: 'req-[0-9a-f]+'
      end_when: ['IsMatch(log.body, "request done")']
    incidents: {source: log.file.name}

exporters:
  file:
    path: scored.jsonl
    append: true

service:
  extensions: [file_storage]
  pipelines:
    logs:
      receivers: [file_log]
      processors: [grammar_anomaly]
      exporters: [file]
