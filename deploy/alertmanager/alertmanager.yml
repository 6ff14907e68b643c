# One problem sends one notification: alerts are grouped by what they are about, and a graver one hides those that it explains.
route:
  receiver: control-room
  group_by: [area, feeder, transformer, instance]
  group_wait: 1m # Longer than Prometheus's evaluation interval, so that the alerts of all rule groups arrive first.
  group_interval: 5m
  repeat_interval: 24h
  routes:
    # An outage is news of its own, whatever the feeder's year looks like.
    - matchers: ['alertname="FeederCustomersOut"']
      group_by: [alertname, area, feeder]
    # One dead gateway silences many feeders, and one wrong log puts many in doubt.
    - matchers: ['alertname=~"FeederSilent|FeederDataWarnings"']
      group_by: [alertname, area]
    - matchers: ['alertname=~"(Area|Utility).*"']
      group_by: []

inhibit_rules:
  - source_matchers: ['alertname=~"FeederSAI.*"', 'severity="critical"']
    target_matchers: ['alertname=~"FeederSAI.*"', 'severity!="critical"']
    equal: [area, feeder]
  - source_matchers: ['alertname=~"FeederSAI.*"', 'severity="warning"']
    target_matchers: ['alertname=~"FeederSAI.*"', 'severity="info"']
    equal: [area, feeder]
  - source_matchers: ['alertname="FeederDataWarnings"']
    target_matchers: ['alertname=~"DeviceOpenTooLong|FeederUnknownDevices|FeederDevicesStale"']
    equal: [area, feeder]

  # A transformer's urgency says more than its gas levels do.
  - source_matchers: ['alertname="TransformerActNow"']
    target_matchers: ['alertname=~"Transformer(Condition.|FastGassing|NewAcetylene|Maintenance.*|SampleOverdue)"']
    equal: [area, transformer]
  - source_matchers: ['alertname=~"Transformer(Confirm|SteadyGas|Maintenance.*|SensorFailed)"']
    target_matchers: ['alertname=~"Transformer(Condition.|FastGassing|SampleOverdue)"']
    equal: [area, transformer]
  - source_matchers: ['alertname="TransformerSensorFailed"']
    target_matchers: ['alertname="TransformerSensorSilent"']
    equal: [area, transformer]

  - source_matchers: ['alertname=~"Gridrel(BrokerLost|JournalUnwritable)"']
    target_matchers: ['alertname=~"FeederSilent|TransformerSensorSilent"']
    equal: [area]
  - source_matchers: ['alertname="GridrelDown"']
    target_matchers: ['alertname=~"Gridrel.*"', 'alertname!="GridrelDown"']
    equal: [instance]

receivers:
  # As shipped, alerts show on Alertmanager's page and are sent nowhere. Add your own way to be told:
  - name: control-room
    #webhook_configs:
    #  - url: http://pager.example/gridrel
