# Keep every line of a sequence that is detected or in an incident, and drop the normal ones.
receivers:
  otlp:
    protocols:
      grpc: {endpoint: "localhost:4317"}
      http: {endpoint: "localhost:4318"}

processors:
  grammar_anomaly:
    model:
      path: checkout.model
    sequence:
      group_by: [request.id]
      end_when: ['IsMatch(log.body, "request done")']
    incidents: {}
  filter:
    # Records without a verdict, such as reports of incidents, and partial sequences are kept too.
    log_conditions:
      - >-
        log.attributes["anomaly.detected"] == false and log.attributes["anomaly.incident.id"] == nil
        and log.attributes["anomaly.partial"] == nil

exporters:
  otlp_http:
    endpoint: http://backend:4318
    # The default queue would acknowledge at once, and drop a batch after five minutes of outage.
    sending_queue: {enabled: false}

service:
  pipelines:
    logs:
      receivers: [otlp]
      processors: [grammar_anomaly, filter]
      exporters: [otlp_http]
