apiVersion: 1
providers:
  - name: gridrel
    folder: gridrel
    type: file
    options:
      path: /var/lib/grafana/dashboards/gridrel
