# Values for the official opentelemetry-collector Helm chart: a stock agent on each node, which sends
# its logs to gateway.yaml. docs/kubernetes.md has the steps. This has not run in a cluster.
mode: daemonset
image: {repository: otel/opentelemetry-collector-k8s, tag: 0.165.0}
command:
  name: otelcol-k8s
  # Without this, file_log reorders lines, and loses some in a crash.
  extraArgs: [--feature-gates=stanza.synchronousLogEmitter]
resources:
  limits: {memory: 512Mi}

presets:
  kubernetesAttributes: {enabled: true}

# These and the receiver below replace the logsCollection preset, which splits stack traces.
securityContext: {runAsUser: 0, runAsGroup: 0, capabilities: {drop: [ALL]}}   # pod logs are root's
extraVolumes:
  - {name: pod-logs, hostPath: {path: /var/log/pods}}
  - {name: state, hostPath: {path: /var/lib/otelcol-agent, type: DirectoryOrCreate}}
extraVolumeMounts:
  - {name: pod-logs, mountPath: /var/log/pods, readOnly: true}
  - {name: state, mountPath: /var/lib/otelcol}

# The chart merges this over its default config, and puts k8s_attributes first in the pipeline.
config:
  extensions:
    file_storage: {directory: /var/lib/otelcol, create_directory: true}

  receivers:
    file_log:
      include: [/var/log/pods/*/*/*.log]
      # The agents and the gateway.
      exclude: [/var/log/pods/*/opentelemetry-collector/*.log, /var/log/pods/*_grammaranomaly-0_*/*/*.log]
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

  exporters:
    otlp_http:
      endpoint: http://grammaranomaly.observability:4318
      # One consumer keeps the records in order.
      sending_queue: {storage: file_storage, num_consumers: 1, sizer: bytes, queue_size: 268435456, block_on_overflow: true}
      retry_on_failure: {max_interval: 5s, max_elapsed_time: 0}

  service:
    extensions: [health_check, file_storage]
    pipelines:
      # No batch processor: it would hold records in memory after file_log has marked them as read.
      logs: {receivers: [otlp, file_log], processors: [memory_limiter], exporters: [otlp_http]}
