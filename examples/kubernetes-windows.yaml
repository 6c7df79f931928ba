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
      # These two make one record of a stack trace. The first joins the lines that continue another, as
      # Java, .NET, Node.js, Python and Go write them. It holds a container's last line for up to a second.
      - type: recombine
        combine_field: body
        is_first_entry: >-
          body not matches `^(\s|$|Caused by: |(\w+\.)+[\w$]*(Exception|Error)(: |$)|Traceback \(most|During handling of the above|The above exception was|goroutine \d+ \[|created by \S+\.|\[signal SIG|([\w./-]+\.\S+|panic)\(.*\)$)`
        force_flush_period: 1s
        max_log_size: 200KiB
      # Python names the exception after the frames.
      - id: python
        type: recombine
        combine_field: body
        is_last_entry: >-
          body not matches `(?s)Traceback \(most recent call last\):.*\n [^\n]*$`
        force_flush_period: 1s
        max_log_size: 200KiB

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
    incidents:
      source: k8s.container.name
      # Pods leave a node all the time, so its agent cannot tell a silence from a move.
      ignore: [silent]
    # Without this, a stop during an outage of the backend loses the records that wait.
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
      receivers: [file_log]
      processors: [grammar_anomaly]
      exporters: [otlp_http]
