global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files:
  - /etc/gridrel-rules/recording.rules.yml
  - /etc/gridrel-rules/alerts.rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # The rules and the dashboards look for this job name.
  - job_name: gridrel
    static_configs:
      - targets: ["gridrel:9750"]
