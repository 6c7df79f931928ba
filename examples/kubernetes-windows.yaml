# Score each minute of each pod's logs, for programs that log no request id and change often.
# Mount, run and start it as kubernetes.yaml says.
extensions:
  file_storage:
    directory: /var/lib/otelcol
    create_directory: true

receivers:
  file_log:
    include: [/var/log/pods/*/*/*.log]
    exclude: [/var/log/pods/*/otelcol/*.log]
    start_at: beginning
    include_file_path: true
    storage: file_storage
    retry_on_failure: {enabled: true, max_elapsed_time: 0}
    operators:
      - type: container

processors:
  grammar_anomaly:
    # Lines pass at once, and each window adds one record. `hold` would keep every line for up to a minute.
    mode: summary
    model:
      path: /var/lib/otelcol/windows.model
      learn:
        duration: 12h
        partition_by: k8s.container.name
        # A release's harmless new lines become normal by themselves. Failures never do.
        refresh: 1h
    sequence:
      group_by: [k8s.namespace.name, k8s.pod.name]
      window: 1m
    incidents: {source: k8s.container.name}

exporters:
  otlp_http:
    endpoint: http://backend:4318
    # The default queue would acknowledge at once, and drop a batch after five minutes of outage.
    sending_queue: {enabled: false}

service:
  extensions: [file_storage]
  pipelines:
    logs:
      receivers: [file_log]
      processors: [grammar_anomaly]
      exporters: [otlp_http]
