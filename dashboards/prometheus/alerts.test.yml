# Run with: promtool test rules dashboards/prometheus/alerts.test.yml
# Most assets are reported by a hot pair, the instances a and b, and must still raise one alert.
rule_files: [alerts.rules.yml]
evaluation_interval: 1m
tests:
  - name: SAIFI is at risk, then projected over its limit, then past it, until New Year
    interval: 1m
    input_series:
      - {series: 'gridrel_feeder_saifi_limit{feeder="F1", instance="a"}', values: 2.4x70}
      - {series: 'gridrel_feeder_saifi_limit{feeder="F1", instance="b"}', values: 2.4x70}
      - {series: 'gridrel_feeder_saifi_exceedance_probability{feeder="F1", instance="a"}', values: 0.1x4 0.3x24 0.9x19 0.1x20}
      - {series: 'gridrel_feeder_saifi_exceedance_probability{feeder="F1", instance="b"}', values: 0.1x4 0.3x24 0.9x19 0.1x20}
      - {series: 'gridrel_feeder_projected_saifi{feeder="F1", instance="a"}', values: 2x24 2.4x4 3.1x19 2x20}
      - {series: 'gridrel_feeder_projected_saifi{feeder="F1", instance="b"}', values: 2x24 2.4x4 3.1x19 2x20}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F1", period="ytd", instance="a"}', values: 1x39 2.5x9 0x20}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F1", period="ytd", instance="b"}', values: 1x39 2.5x9 0x20}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F1", period="12m", instance="a"}', values: 20x70}
    alert_rule_test:
      - {eval_time: 10m, alertname: FeederSAIFIAtRisk, exp_alerts: []}
      - eval_time: 22m
        alertname: FeederSAIFIAtRisk
        exp_alerts:
          - exp_labels: {feeder: F1, severity: info}
            exp_annotations: {summary: "Feeder F1 has a chance of 30% of ending the year above its SAIFI limit of 2.4."}
      - {eval_time: 27m, alertname: FeederSAIFIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 30m, alertname: FeederSAIFIAtRisk, exp_alerts: []}
      - eval_time: 30m
        alertname: FeederSAIFIProjectedOverLimit
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations: {summary: "Feeder F1 is heading for a SAIFI of 3.10 this year, above its limit of 2.4."}
      - {eval_time: 30m, alertname: FeederSAIFILimitPassed, exp_alerts: []}
      - eval_time: 40m
        alertname: FeederSAIFILimitPassed
        exp_alerts:
          - exp_labels: {feeder: F1, severity: critical}
            exp_annotations: {summary: "Feeder F1 already has a SAIFI of 2.50 this year, above its limit of 2.4."}
      - {eval_time: 50m, alertname: FeederSAIFIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 50m, alertname: FeederSAIFILimitPassed, exp_alerts: []}
      - {eval_time: 70m, alertname: FeederSAIFIAtRisk, exp_alerts: []}

  - name: SAIDI is at risk, then projected over its limit, then past it, until New Year
    interval: 1m
    input_series:
      - {series: 'gridrel_feeder_saidi_limit_seconds{feeder="F1", instance="a"}', values: 46080x70}
      - {series: 'gridrel_feeder_saidi_limit_seconds{feeder="F1", instance="b"}', values: 46080x70}
      - {series: 'gridrel_feeder_saidi_exceedance_probability{feeder="F1", instance="a"}', values: 0.1x4 0.3x24 0.9x19 0.1x20}
      - {series: 'gridrel_feeder_saidi_exceedance_probability{feeder="F1", instance="b"}', values: 0.1x4 0.3x24 0.9x19 0.1x20}
      - {series: 'gridrel_feeder_projected_saidi_seconds{feeder="F1", instance="a"}', values: 36000x24 46080x4 55800x19 36000x20}
      - {series: 'gridrel_feeder_projected_saidi_seconds{feeder="F1", instance="b"}', values: 36000x24 46080x4 55800x19 36000x20}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F1", period="ytd", instance="a"}', values: 3600x39 46800x9 0x20}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F1", period="ytd", instance="b"}', values: 3600x39 46800x9 0x20}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F1", period="12m", instance="a"}', values: 72000x70}
    alert_rule_test:
      - {eval_time: 10m, alertname: FeederSAIDIAtRisk, exp_alerts: []}
      - eval_time: 22m
        alertname: FeederSAIDIAtRisk
        exp_alerts:
          - exp_labels: {feeder: F1, severity: info}
            exp_annotations: {summary: "Feeder F1 has a chance of 30% of ending the year above its SAIDI limit of 12.8 h."}
      - {eval_time: 27m, alertname: FeederSAIDIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 30m, alertname: FeederSAIDIAtRisk, exp_alerts: []}
      - eval_time: 30m
        alertname: FeederSAIDIProjectedOverLimit
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations: {summary: "Feeder F1 is heading for a SAIDI of 15.50 h this year, above its limit of 12.8 h."}
      - {eval_time: 30m, alertname: FeederSAIDILimitPassed, exp_alerts: []}
      - eval_time: 40m
        alertname: FeederSAIDILimitPassed
        exp_alerts:
          - exp_labels: {feeder: F1, severity: critical}
            exp_annotations: {summary: "Feeder F1 already has a SAIDI of 13.00 h this year, above its limit of 12.8 h."}
      - {eval_time: 50m, alertname: FeederSAIDIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 50m, alertname: FeederSAIDILimitPassed, exp_alerts: []}
      - {eval_time: 70m, alertname: FeederSAIDIAtRisk, exp_alerts: []}

  - name: each feeder has its own limit, whatever its name
    interval: 1m
    input_series:
      - {series: 'gridrel_feeder_saifi_limit{feeder="a \"b\"", area="east", instance="a"}', values: 2x5}
      - {series: 'gridrel_feeder_projected_saifi{feeder="a \"b\"", area="east", instance="a"}', values: 2.2x5}
      - {series: 'gridrel_feeder_saifi_limit{feeder="a \"b\"", area="west", instance="a"}', values: 3x5}
      - {series: 'gridrel_feeder_projected_saifi{feeder="a \"b\"", area="west", instance="a"}', values: 2.9x5}
    alert_rule_test:
      - eval_time: 1m
        alertname: FeederSAIFIProjectedOverLimit
        exp_alerts:
          - exp_labels: {feeder: 'a "b"', area: east, severity: warning}
            exp_annotations: {summary: "Feeder a \"b\" is heading for a SAIFI of 2.20 this year, above its limit of 2."}

  - name: an alert outlasts a restart of its agent, but not the removal of its feeder
    interval: 1m
    input_series:
      - {series: 'gridrel_feeder_saifi_limit{feeder="F1", instance="a"}', values: 2.4x4 stale}
      - {series: 'gridrel_feeder_projected_saifi{feeder="F1", instance="a"}', values: 3x4 stale}
    alert_rule_test:
      - eval_time: 8m
        alertname: FeederSAIFIProjectedOverLimit
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations: {summary: "Feeder F1 is heading for a SAIFI of 3.00 this year, above its limit."}
      - {eval_time: 16m, alertname: FeederSAIFIProjectedOverLimit, exp_alerts: []}

  - name: maintenance is due soon, then overdue, then done
    interval: 1m
    input_series:
      - {series: 'gridrel_transformer_maintenance_due_timestamp_seconds{transformer="T1", instance="a"}', values: 2678400x4 1036800x4 -172800x4 15552000x4}
      - {series: 'gridrel_transformer_maintenance_due_timestamp_seconds{transformer="T1", instance="b"}', values: 2678400x4 1036800x4 -172800x4 15552000x4}
    alert_rule_test:
      - {eval_time: 2m, alertname: TransformerMaintenanceDueSoon, exp_alerts: []}
      - eval_time: 6m
        alertname: TransformerMaintenanceDueSoon
        exp_alerts:
          - exp_labels: {transformer: T1, severity: warning}
            exp_annotations: {summary: "Maintenance of transformer T1 is due in 12.0 days."}
      - {eval_time: 6m, alertname: TransformerMaintenanceOverdue, exp_alerts: []}
      - {eval_time: 11m, alertname: TransformerMaintenanceDueSoon, exp_alerts: []}
      - eval_time: 11m
        alertname: TransformerMaintenanceOverdue
        exp_alerts:
          - exp_labels: {transformer: T1, severity: critical}
            exp_annotations: {summary: "Maintenance of transformer T1 is 2.0 days overdue."}
      - {eval_time: 15m, alertname: TransformerMaintenanceOverdue, exp_alerts: []}

  - name: a unit goes from condition 2 to 3 to 4, and a dip in the readings clears nothing
    interval: 1m
    input_series:
      - {series: 'gridrel_transformer_alarm_condition{transformer="T1", instance="a"}', values: 2x4 3x4 4x9 1x4}
      - {series: 'gridrel_transformer_alarm_condition{transformer="T1", instance="b"}', values: 2x4 3x4 4x9 1x4}
      - {series: 'gridrel_transformer_condition{transformer="T1", gas="c2h2", instance="a"}', values: 2x4 3x4 4x4 1x9}
      - {series: 'gridrel_transformer_condition{transformer="T1", gas="c2h2", instance="b"}', values: 2x4 3x4 4x4 1x9}
      - {series: 'gridrel_transformer_gas_ppm{transformer="T1", gas="c2h2", instance="a"}', values: 5x4 20x4 80x4 0x9}
      - {series: 'gridrel_transformer_gas_ppm{transformer="T1", gas="c2h2", instance="b"}', values: 5x4 20x4 80x4 0x9}
      - {series: 'gridrel_transformer_condition{transformer="T1", gas="h2", instance="a"}', values: 2x24}
      - {series: 'gridrel_transformer_gas_ppm{transformer="T1", gas="h2", instance="a"}', values: 150x24}
    alert_rule_test:
      - {eval_time: 4m, alertname: TransformerCondition3, exp_alerts: []}
      - eval_time: 5m
        alertname: TransformerCondition3
        exp_alerts:
          - exp_labels: {transformer: T1, severity: warning}
            exp_annotations: {summary: "Transformer T1 is in condition 3, C2H2 20.0 ppm."}
      - {eval_time: 5m, alertname: TransformerCondition4, exp_alerts: []}
      - {eval_time: 10m, alertname: TransformerCondition3, exp_alerts: []}
      - eval_time: 10m
        alertname: TransformerCondition4
        exp_alerts:
          - exp_labels: {transformer: T1, severity: critical}
            exp_annotations: {summary: "Transformer T1 is in condition 4, C2H2 80.0 ppm."}
      - eval_time: 16m
        alertname: TransformerCondition4
        exp_alerts:
          - exp_labels: {transformer: T1, severity: critical}
            exp_annotations: {summary: "Transformer T1 is in condition 4."}
      - {eval_time: 20m, alertname: TransformerCondition4, exp_alerts: []}

  - name: fast gassing and new acetylene
    interval: 1m
    input_series:
      - {series: 'gridrel_transformer_fast_gassing{transformer="T1", instance="a"}', values: 0x4 1x4 0x4}
      - {series: 'gridrel_transformer_fast_gassing{transformer="T1", instance="b"}', values: 0x4 1x4 0x4}
      - {series: 'gridrel_transformer_new_acetylene{transformer="T1", instance="a"}', values: 0x4 1x4 0x4}
      - {series: 'gridrel_transformer_new_acetylene{transformer="T1", instance="b"}', values: 0x4 1x4 0x4}
      - {series: 'gridrel_transformer_gas_ppm{transformer="T1", gas="c2h2", instance="a"}', values: 6x14}
      - {series: 'gridrel_transformer_gas_ppm{transformer="T1", gas="c2h2", instance="b"}', values: 6x14}
      - {series: 'gridrel_transformer_gassing_ppm_per_day{transformer="T1", gas="h2", instance="a"}', values: 4.2x14}
      - {series: 'gridrel_transformer_gassing_ppm_per_day{transformer="T1", gas="h2", instance="b"}', values: 4.2x14}
      - {series: 'gridrel_transformer_gassing_ppm_per_day{transformer="T1", gas="ch4", instance="a"}', values: -1x14}
      - {series: 'gridrel_transformer_gassing_ppm_per_day{transformer="T1", gas="co2", instance="a"}', values: 9x14}
    alert_rule_test:
      - eval_time: 5m
        alertname: TransformerFastGassing
        exp_alerts:
          - exp_labels: {transformer: T1, severity: warning}
            exp_annotations: {summary: "Transformer T1 is gassing fast, H2 +4.2 ppm a day."}
      - eval_time: 5m
        alertname: TransformerNewAcetylene
        exp_alerts:
          - exp_labels: {transformer: T1, severity: critical}
            exp_annotations: {summary: "Transformer T1 has new acetylene, now 6.0 ppm."}
      - {eval_time: 10m, alertname: TransformerFastGassing, exp_alerts: []}
      - {eval_time: 10m, alertname: TransformerNewAcetylene, exp_alerts: []}

  - name: a monitor falls silent, and a laboratory sample is late
    interval: 1m
    input_series:
      - {series: 'gridrel_transformer_online{transformer="T1", instance="a"}', values: 1x9}
      - {series: 'gridrel_transformer_online{transformer="T1", instance="b"}', values: 1x9}
      - {series: 'gridrel_transformer_online{transformer="T2", instance="a"}', values: 0x9}
      - {series: 'gridrel_transformer_online{transformer="T2", instance="b"}', values: 0x9}
      - {series: 'gridrel_transformer_next_sample_by_monitor{transformer="T1", instance="a"}', values: 1x9}
      - {series: 'gridrel_transformer_next_sample_by_monitor{transformer="T2", instance="a"}', values: 0x9}
      - {series: 'gridrel_transformer_last_sample_timestamp_seconds{transformer="T1", instance="a"}', values: -345600x4 300x4}
      - {series: 'gridrel_transformer_next_sample_timestamp_seconds{transformer="T1", instance="a"}', values: -259200x4 2592000x4}
      - {series: 'gridrel_transformer_last_sample_timestamp_seconds{transformer="T2", instance="a"}', values: -345600x4 300x4}
      - {series: 'gridrel_transformer_next_sample_timestamp_seconds{transformer="T2", instance="a"}', values: -259200x4 2592000x4}
    alert_rule_test:
      - eval_time: 1m
        alertname: TransformerSensorSilent
        exp_alerts:
          - exp_labels: {transformer: T1, severity: warning}
            exp_annotations: {summary: "The gas monitor of transformer T1 has sent nothing for 4.0 days."}
      - eval_time: 1m
        alertname: TransformerSampleOverdue
        exp_alerts:
          - exp_labels: {transformer: T2, severity: info}
            exp_annotations: {summary: "The next oil sample of transformer T2 is 3.0 days overdue."}
      - {eval_time: 5m, alertname: TransformerSensorSilent, exp_alerts: []}
      - {eval_time: 5m, alertname: TransformerSampleOverdue, exp_alerts: []}

  - name: a feeder is silent only if neither agent hears it
    interval: 1m
    input_series:
      - {series: 'gridrel_feeder_silent{feeder="F1", instance="a"}', values: 1x9 0x4}
      - {series: 'gridrel_feeder_silent{feeder="F1", instance="b"}', values: 0x4 1x4 0x4}
      - {series: 'gridrel_feeder_last_heard_timestamp_seconds{feeder="F1", instance="a"}', values: -3600x9 600x4}
      - {series: 'gridrel_feeder_last_heard_timestamp_seconds{feeder="F1", instance="b"}', values: -3600x9 600x4}
    alert_rule_test:
      - {eval_time: 2m, alertname: FeederSilent, exp_alerts: []}
      - eval_time: 5m
        alertname: FeederSilent
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations: {summary: "Nothing has been heard from feeder F1 for 1h 5m 0s, so its trips go unseen."}
      - {eval_time: 10m, alertname: FeederSilent, exp_alerts: []}

  - name: a feeder that was never heard
    interval: 1m
    input_series:
      - {series: 'gridrel_feeder_silent{feeder="F1", instance="a"}', values: 1x4}
      - {series: 'gridrel_feeder_silent{feeder="F1", instance="b"}', values: 1x4}
    alert_rule_test:
      - eval_time: 1m
        alertname: FeederSilent
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations: {summary: "Nothing has been heard from feeder F1 yet, so its trips go unseen."}

  - name: stale and unknown devices
    interval: 1m
    input_series:
      - {series: 'gridrel_feeder_stale_devices{feeder="F1", instance="a"}', values: 2x19 0x4}
      - {series: 'gridrel_feeder_stale_devices{feeder="F1", instance="b"}', values: 2x19 0x4}
      - {series: 'gridrel_feeder_unknown_devices{feeder="F1", instance="a"}', values: 3x19 0x4}
      - {series: 'gridrel_feeder_unknown_devices{feeder="F1", instance="b"}', values: 3x19 0x4}
    alert_rule_test:
      - {eval_time: 5m, alertname: FeederDevicesStale, exp_alerts: []}
      - eval_time: 16m
        alertname: FeederDevicesStale
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations: {summary: "The position of 2 device(s) on feeder F1 is unknown, by bad quality or a dead gateway."}
      - eval_time: 16m
        alertname: FeederUnknownDevices
        exp_alerts:
          - exp_labels: {feeder: F1, severity: info}
            exp_annotations: {summary: "The events of 3 device(s) on feeder F1 do not count, because the network table lacks them."}
      - {eval_time: 20m, alertname: FeederDevicesStale, exp_alerts: []}
      - {eval_time: 20m, alertname: FeederUnknownDevices, exp_alerts: []}

  - name: a device is open for a day with customers out; one with none out does not matter
    interval: 1m
    input_series:
      - {series: 'gridrel_device_open_timestamp_seconds{feeder="F1", device="R1", instance="a"}', values: -86280x9 stale}
      - {series: 'gridrel_device_open_timestamp_seconds{feeder="F1", device="R1", instance="b"}', values: -86280x9 stale}
      - {series: 'gridrel_device_customers_out{feeder="F1", device="R1", instance="a"}', values: 1200x9 stale}
      - {series: 'gridrel_device_customers_out{feeder="F1", device="R1", instance="b"}', values: 1200x9 stale}
      - {series: 'gridrel_device_open_timestamp_seconds{feeder="F1", device="S1", instance="a"}', values: -432000x14}
      - {series: 'gridrel_device_customers_out{feeder="F1", device="S1", instance="a"}', values: 0x14}
    alert_rule_test:
      - {eval_time: 1m, alertname: DeviceOpenTooLong, exp_alerts: []}
      - eval_time: 8m
        alertname: DeviceOpenTooLong
        exp_alerts:
          - exp_labels: {feeder: F1, device: R1, severity: warning}
            exp_annotations: {summary: "Device R1 on feeder F1 has been open for 24.1 h, with 1200 customers out."}
      - {eval_time: 10m, alertname: DeviceOpenTooLong, exp_alerts: []}

  - name: Prometheus has no target, then one that is down, then one that is up
    interval: 1m
    input_series:
      - {series: 'up{job="gridrel", instance="a"}', values: _x10 0x4 1x4}
      - {series: 'up{job="node", instance="a"}', values: 0x20}
    alert_rule_test:
      - eval_time: 6m
        alertname: GridrelNotScraped
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Prometheus has had no target in a job named gridrel for 5 minutes or more."}
      - {eval_time: 10m, alertname: GridrelNotScraped, exp_alerts: []}
      - {eval_time: 11m, alertname: GridrelDown, exp_alerts: []}
      - eval_time: 13m
        alertname: GridrelDown
        exp_alerts:
          - exp_labels: {instance: a, job: gridrel, severity: critical}
            exp_annotations: {summary: "Agent a has not answered Prometheus for 2 minutes or more."}
      - {eval_time: 15m, alertname: GridrelDown, exp_alerts: []}

  - name: the broker is lost, then refuses the subscriptions
    interval: 1m
    input_series:
      - {series: 'gridrel_mqtt_connected{instance="a"}', values: 1x4 0x4 1x9}
      - {series: 'gridrel_mqtt_subscribed{instance="a"}', values: 1x4 0x9 1x4}
    alert_rule_test:
      - {eval_time: 6m, alertname: GridrelBrokerLost, exp_alerts: []}
      - eval_time: 8m
        alertname: GridrelBrokerLost
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations: {summary: "Agent a has been without its broker, or its subscriptions, for 2 minutes or more."}
      - eval_time: 14m
        alertname: GridrelBrokerLost
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations: {summary: "Agent a has been without its broker, or its subscriptions, for 2 minutes or more."}
      - {eval_time: 15m, alertname: GridrelBrokerLost, exp_alerts: []}

  - name: the disk is full, and a reload fails
    interval: 1m
    input_series:
      - {series: 'gridrel_journal_writable{instance="a"}', values: 0x9 1x4}
      - {series: 'gridrel_config_last_reload_successful{instance="a"}', values: 0x9 1x4}
    alert_rule_test:
      - eval_time: 2m
        alertname: GridrelJournalUnwritable
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations: {summary: "Agent a has been unable to write to its journal for a minute or more, and takes no messages."}
      - eval_time: 6m
        alertname: GridrelReloadFailed
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "Agent a refused its new settings 5 minutes ago or more, and runs on the old ones."}
      - {eval_time: 10m, alertname: GridrelJournalUnwritable, exp_alerts: []}
      - {eval_time: 10m, alertname: GridrelReloadFailed, exp_alerts: []}

  - name: messages are rejected
    interval: 1m
    input_series:
      - {series: 'gridrel_messages_total{result="rejected", instance="a"}', values: 0x19 7x20}
      - {series: 'gridrel_messages_total{result="stored", instance="a"}', values: 0+100x40}
    alert_rule_test:
      - {eval_time: 19m, alertname: GridrelMessagesRejected, exp_alerts: []}
      - eval_time: 21m
        alertname: GridrelMessagesRejected
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "Agent a has rejected about 7 message(s) in 15 minutes."}
      - {eval_time: 36m, alertname: GridrelMessagesRejected, exp_alerts: []}

  - name: a sender's clock is ahead
    interval: 1m
    input_series:
      - {series: 'gridrel_event_ahead_timestamp_seconds{instance="a"}', values: 1200x30}
    alert_rule_test:
      - eval_time: 5m
        alertname: GridrelEventsDatedAhead
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "Agent a has an event dated 15 minutes from now, which is in no figure until then."}
      - {eval_time: 21m, alertname: GridrelEventsDatedAhead, exp_alerts: []}

  - name: a recomputation hangs
    interval: 1m
    input_series:
      - {series: 'gridrel_recompute_due_timestamp_seconds{instance="a"}', values: 300x14 1200x4}
    alert_rule_test:
      - {eval_time: 9m, alertname: GridrelSnapshotStale, exp_alerts: []}
      - eval_time: 12m
        alertname: GridrelSnapshotStale
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations: {summary: "The figures of agent a are stale; its recomputation is 7 minutes late."}
      - {eval_time: 15m, alertname: GridrelSnapshotStale, exp_alerts: []}

  - name: assets have no figures
    interval: 1m
    input_series:
      - {series: 'gridrel_snapshot_failed_assets{instance="a"}', values: 1x19 0x4}
      - {series: 'gridrel_snapshot_unknown_feeders{instance="a"}', values: 2x19 0x4}
      - {series: 'gridrel_snapshot_omitted_transformers{instance="a"}', values: 0x24}
    alert_rule_test:
      - eval_time: 16m
        alertname: GridrelAssetsMissing
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "Agent a has no figures for 3 asset(s)."}
      - {eval_time: 20m, alertname: GridrelAssetsMissing, exp_alerts: []}

  - name: InfluxDB is down, then refuses points
    interval: 1m
    input_series:
      - {series: 'gridrel_influxdb_pending_points{instance="a"}', values: 40 0 100+100x17 0x4}
      - {series: 'gridrel_influxdb_refused_points_total{instance="a"}', values: 0x69 4x70}
      - {series: 'gridrel_influxdb_dropped_snapshots_total{instance="a"}', values: 0x140}
    alert_rule_test:
      - {eval_time: 16m, alertname: GridrelInfluxDBBacklog, exp_alerts: []}
      - eval_time: 18m
        alertname: GridrelInfluxDBBacklog
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "Agent a has 1700 points waiting for InfluxDB."}
      - {eval_time: 20m, alertname: GridrelInfluxDBBacklog, exp_alerts: []}
      - eval_time: 71m
        alertname: GridrelInfluxDBLosingPoints
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "About 4 points or snapshots of agent a were refused by InfluxDB or dropped in the last hour."}
      - {eval_time: 131m, alertname: GridrelInfluxDBLosingPoints, exp_alerts: []}
