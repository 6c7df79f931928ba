# Our collector as a gateway for the logs of stock agents. docs/kubernetes.md has the steps.
# Set the image and the exporter's endpoint. This has not run in a cluster.
apiVersion: v1
kind: ConfigMap
metadata:
  name: grammaranomaly
  labels: {app.kubernetes.io/name: grammaranomaly}
data:
  config.yaml: |
    extensions:
      health_check: {endpoint: "0.0.0.0:13133"}
      file_storage: {directory: /var/lib/otelcol/held, create_directory: true}

    receivers:
      otlp:
        protocols:
          # An agent drops a batch that is over the limit, and the default of 4 MiB is less than stock batches can be.
          grpc: {endpoint: "0.0.0.0:4317", max_recv_msg_size_mib: 20}
          http: {endpoint: "0.0.0.0:4318"}

    processors:
      grammar_anomaly:
        model: {path: logs.model, learn: {}}
        incidents: {}
        # Kubernetes may kill a pod at any time.
        storage: file_storage

    exporters:
      otlp_http:
        endpoint: http://backend:4318
        # The processor queues and retries by itself, for as long as it has room. The exporter's own
        # queue would hide an outage from it, and drop each batch after five minutes.
        sending_queue: {enabled: false}
        retry_on_failure: {enabled: false}

    service:
      extensions: [health_check, file_storage]
      pipelines:
        logs: {receivers: [otlp], processors: [grammar_anomaly], exporters: [otlp_http]}
      # The collector's default, but for the host, which Prometheus must reach.
      telemetry:
        metrics:
          readers:
            - pull:
                exporter:
                  prometheus: {host: 0.0.0.0, port: 8888, without_scope_info: true, without_type_suffix: true, without_units: true}
---
apiVersion: v1
kind: Service
metadata:
  name: grammaranomaly
  labels: {app.kubernetes.io/name: grammaranomaly}
spec:
  selector: {app.kubernetes.io/name: grammaranomaly}
  ports:
    - {name: otlp-grpc, port: 4317, targetPort: otlp-grpc, appProtocol: grpc}
    - {name: otlp-http, port: 4318, targetPort: otlp-http, appProtocol: http}
    - {name: metrics, port: 8888, targetPort: metrics}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: grammaranomaly
  labels: {app.kubernetes.io/name: grammaranomaly}
spec:
  # All records of a trace must reach the same collector.
  replicas: 1
  serviceName: grammaranomaly
  selector:
    matchLabels: {app.kubernetes.io/name: grammaranomaly}
  template:
    metadata:
      labels: {app.kubernetes.io/name: grammaranomaly}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8888"}
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        # A new volume belongs to root.
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: otelcol
          image: grammaranomaly:0.1.0
          args: [--config, /etc/otelcol/config.yaml]
          workingDir: /var/lib/otelcol
          env:
            # Go does not see the container's memory limit. Keep this at four fifths of it.
            - {name: GOMEMLIMIT, value: 800MiB}
          ports:
            - {name: otlp-grpc, containerPort: 4317}
            - {name: otlp-http, containerPort: 4318}
            - {name: metrics, containerPort: 8888}
            - {name: health, containerPort: 13133}
          # Reading back the held records can take a while. Neither learning nor a backend's outage fails a probe.
          startupProbe:
            httpGet: {path: /, port: health}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: {path: /, port: health}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /, port: health}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/otelcol, readOnly: true}
            - {name: state, mountPath: /var/lib/otelcol}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: grammaranomaly}
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
  volumeClaimTemplates:
    - metadata: {name: state}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 2Gi}
