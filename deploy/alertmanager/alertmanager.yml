route:
  receiver: control-room
  group_by: [alertname]
  repeat_interval: 24h

receivers:
  # As shipped, alerts show on Alertmanager's page and are sent nowhere. Add your own way to be told:
  - name: control-room
    #webhook_configs:
    #  - url: http://pager.example/gridrel
