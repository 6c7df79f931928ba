# Page for LogIncident, and put LogNotice in a chat. It serves rules.yaml and ../loki/alerts.yaml alike.
route:
  receiver: chat
  group_by: [alertname, id]
  group_wait: 30s
  group_interval: 1m
  repeat_interval: 24h
  routes:
    - matchers: ['severity="critical"']
      receiver: pager

inhibit_rules:
  # A notice that grows into a fault goes on as the page. The chat must not hear that it has resolved.
  - source_matchers: ['alertname="LogIncident"']
    target_matchers: ['alertname="LogNotice"']
    equal: [id]

receivers:
  - name: pager
    webhook_configs:
      - url: http://pager:8080/page   # your paging service

  - name: chat
    slack_configs:
      - api_url: http://chat:8080/notice   # your Slack incoming webhook
        send_resolved: true
        # A summary quotes the logs, where <!channel> would call everyone. Alertmanager's default title
        # and fallback do not escape it, so all three texts are set here.
        title: '{{ .Status | toUpper }}: incident {{ .GroupLabels.id }}'
        text: &summary >-
          {{ (index .Alerts 0).Annotations.summary
          | reReplaceAll "&" "&amp;" | reReplaceAll "<" "&lt;" | reReplaceAll ">" "&gt;" }}
        fallback: *summary
        # Leaving `text` out of this list keeps * and _ as they were logged.
        mrkdwn_in: [pretext]
