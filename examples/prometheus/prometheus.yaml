# Prometheus 2.42 or later reads the collector's metrics and sends alerts on. docs/alerting.md has the steps.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

scrape_configs:
  - job_name: grammaranomaly
    static_configs:
      # List every collector.
      - targets: ["localhost:8888"]

rule_files: [rules.yaml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["localhost:9093"]
