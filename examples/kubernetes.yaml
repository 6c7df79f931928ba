# Score the requests in the pod logs of one node, as a DaemonSet, with a grammar for each container name.
# Mount the node's /var/log/pods read-only, and a hostPath that the collector may write at /var/lib/otelcol.
# Pod logs are root's, and the image's own user cannot read them. Give the container
#   securityContext: {runAsUser: 0, capabilities: {drop: [ALL]}}
# Start it with --feature-gates=stanza.synchronousLogEmitter: README.md says why.
extensions:
  file_storage:
    directory: /var/lib/otelcol
    create_directory: true

receivers:
  file_log:
    include: [/var/log/pods/*/*/*.log]
    # The collector's own container, whatever you call it.
    exclude: [/var/log/pods/*/otelcol/*.log]
    start_at: beginning
    include_file_path: true
    storage: file_storage
    retry_on_failure: {enabled: true, max_elapsed_time: 0}
    operators:
      # Unwraps the runtime's format, and sets k8s.pod.name, k8s.container.name and others from the path.
      - type: container

processors:
  grammar_anomaly:
    model:
      path: /var/lib/otelcol/pods.model
      learn:
        duration: 1h
        partition_by: k8s.container.name
    sequence:
      key_pattern: 'req-[0-9a-f]+'
    incidents: {source: k8s.container.name}
    storage: file_storage

exporters:
  otlp_http:
    endpoint: http://backend:4318
    # The processor keeps a record on disk until the exporter returns.
    sending_queue: {enabled: false}

service:
  extensions: [file_storage]
  pipelines:
    logs:
      receivers: [file_log]
      processors: [grammar_anomaly]
      exporters: [otlp_http]
