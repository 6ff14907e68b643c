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
            exp_annotations:
              summary: "Feeder F1 has a chance of 30% of ending the year above its SAIFI limit of 2.4."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederSAIFIAtRisk
      - {eval_time: 27m, alertname: FeederSAIFIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 30m, alertname: FeederSAIFIAtRisk, exp_alerts: []}
      - eval_time: 30m
        alertname: FeederSAIFIProjectedOverLimit
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations:
              summary: "Feeder F1 is heading for a SAIFI of 3.10 this year, above its limit of 2.4."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederSAIFIProjectedOverLimit
      - {eval_time: 30m, alertname: FeederSAIFILimitPassed, exp_alerts: []}
      - eval_time: 40m
        alertname: FeederSAIFILimitPassed
        exp_alerts:
          - exp_labels: {feeder: F1, severity: critical}
            exp_annotations:
              summary: "Feeder F1 already has a SAIFI of 2.50 this year, above its limit of 2.4."
              description: This year's outages have passed the limit. Confirm the figure, and tell whoever reports to the regulator.
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederSAIFILimitPassed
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
            exp_annotations:
              summary: "Feeder F1 has a chance of 30% of ending the year above its SAIDI limit of 12.8 h."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederSAIDIAtRisk
      - {eval_time: 27m, alertname: FeederSAIDIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 30m, alertname: FeederSAIDIAtRisk, exp_alerts: []}
      - eval_time: 30m
        alertname: FeederSAIDIProjectedOverLimit
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations:
              summary: "Feeder F1 is heading for a SAIDI of 15.50 h this year, above its limit of 12.8 h."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederSAIDIProjectedOverLimit
      - {eval_time: 30m, alertname: FeederSAIDILimitPassed, exp_alerts: []}
      - eval_time: 40m
        alertname: FeederSAIDILimitPassed
        exp_alerts:
          - exp_labels: {feeder: F1, severity: critical}
            exp_annotations:
              summary: "Feeder F1 already has a SAIDI of 13.00 h this year, above its limit of 12.8 h."
              description: This year's outages have passed the limit. Check the longest ones against the control room's log.
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederSAIDILimitPassed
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
            exp_annotations:
              summary: "Feeder a \"b\" is heading for a SAIFI of 2.20 this year, above its limit of 2."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/feeder?id=a+%22b%22
              runbook_url: http://127.0.0.1:9750/runbook#FeederSAIFIProjectedOverLimit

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
            exp_annotations:
              summary: "Feeder F1 is heading for a SAIFI of 3.00 this year, above its limit."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederSAIFIProjectedOverLimit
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
            exp_annotations:
              summary: "Maintenance of transformer T1 is due in 12.0 days."
              description: Read the reason on the unit's page, and book the work.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerMaintenanceDueSoon
      - {eval_time: 6m, alertname: TransformerMaintenanceOverdue, exp_alerts: []}
      - {eval_time: 11m, alertname: TransformerMaintenanceDueSoon, exp_alerts: []}
      - eval_time: 11m
        alertname: TransformerMaintenanceOverdue
        exp_alerts:
          - exp_labels: {transformer: T1, severity: critical}
            exp_annotations:
              summary: "Maintenance of transformer T1 is 2.0 days overdue."
              description: Do the work, or record it if it was done.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerMaintenanceOverdue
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
            exp_annotations:
              summary: "Transformer T1 is in condition 3, C2H2 20.0 ppm."
              description: A gas is high by IEEE C57.104. The unit's page says whether it is also rising.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerCondition3
      - {eval_time: 5m, alertname: TransformerCondition4, exp_alerts: []}
      - {eval_time: 10m, alertname: TransformerCondition3, exp_alerts: []}
      - eval_time: 10m
        alertname: TransformerCondition4
        exp_alerts:
          - exp_labels: {transformer: T1, severity: critical}
            exp_annotations:
              summary: "Transformer T1 is in condition 4, C2H2 80.0 ppm."
              description: A gas is very high by IEEE C57.104. The unit's page says whether it is also rising.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerCondition4
      - eval_time: 16m
        alertname: TransformerCondition4
        exp_alerts:
          - exp_labels: {transformer: T1, severity: critical}
            exp_annotations:
              summary: "Transformer T1 is in condition 4."
              description: A gas is very high by IEEE C57.104. The unit's page says whether it is also rising.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerCondition4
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
            exp_annotations:
              summary: "Transformer T1 is gassing fast, H2 +4.2 ppm a day."
              description: The fault is active, whatever the condition. Sample again soon.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerFastGassing
      - eval_time: 5m
        alertname: TransformerNewAcetylene
        exp_alerts:
          - exp_labels: {transformer: T1, severity: critical}
            exp_annotations:
              summary: "Transformer T1 has new acetylene, now 6.0 ppm."
              description: It takes an arc or a very hot spot to make acetylene. Confirm it in the laboratory today.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerNewAcetylene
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
            exp_annotations:
              summary: "The gas monitor of transformer T1 has sent nothing for 4.0 days."
              description: Check the monitor and its gateway. Sample by hand meanwhile.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerSensorSilent
      - eval_time: 1m
        alertname: TransformerSampleOverdue
        exp_alerts:
          - exp_labels: {transformer: T2, severity: info}
            exp_annotations:
              summary: "The next oil sample of transformer T2 is 3.0 days overdue."
              description: The unit's figures rest on old gases. Take the sample, or import the result.
              page_url: http://127.0.0.1:9750/transformer?id=T2
              runbook_url: http://127.0.0.1:9750/runbook#TransformerSampleOverdue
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
            exp_annotations:
              summary: "Nothing has been heard from feeder F1 for 1h 5m 0s, so its trips go unseen."
              description: Check the gateway and its link. The silent time does not count as watched.
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederSilent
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
            exp_annotations:
              summary: "Nothing has been heard from feeder F1 yet, so its trips go unseen."
              description: Check the gateway and its link. The silent time does not count as watched.
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederSilent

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
            exp_annotations:
              summary: "The position of 2 device(s) on feeder F1 is unknown, by bad quality or a dead gateway."
              description: The feeder's page names the devices. Check their remote terminal units.
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederDevicesStale
      - eval_time: 16m
        alertname: FeederUnknownDevices
        exp_alerts:
          - exp_labels: {feeder: F1, severity: info}
            exp_annotations:
              summary: "The events of 3 device(s) on feeder F1 do not count, because the network table lacks them."
              description: Add the devices, or mend their names. Their events are kept.
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederUnknownDevices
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
            exp_annotations:
              summary: "Device R1 on feeder F1 has been open for 24.1 h, with 1200 customers out."
              description: If supply is back, the closing was lost and SAIDI is growing wrongly.
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#DeviceOpenTooLong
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
            exp_annotations:
              summary: "Prometheus has had no target in a job named gridrel for 5 minutes or more."
              description: Add a scrape job with gridrel in its name. Until then no other alert of gridrel can fire.
              page_url: http://127.0.0.1:9750/
              runbook_url: http://127.0.0.1:9750/runbook#GridrelNotScraped
      - {eval_time: 10m, alertname: GridrelNotScraped, exp_alerts: []}
      - {eval_time: 11m, alertname: GridrelDown, exp_alerts: []}
      - eval_time: 13m
        alertname: GridrelDown
        exp_alerts:
          - exp_labels: {instance: a, job: gridrel, severity: critical}
            exp_annotations:
              summary: "Agent a has not answered Prometheus for 2 minutes or more."
              description: Read its log and start it. The broker keeps its messages meanwhile, up to its own limits.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelDown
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
            exp_annotations:
              summary: "Agent a has been without its broker, or its subscriptions, for 2 minutes or more."
              description: No trip or sample reaches the agent. Its log and /readyz give the cause.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelBrokerLost
      - eval_time: 14m
        alertname: GridrelBrokerLost
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: "Agent a has been without its broker, or its subscriptions, for 2 minutes or more."
              description: No trip or sample reaches the agent. Its log and /readyz give the cause.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelBrokerLost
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
            exp_annotations:
              summary: "Agent a has been unable to write to its journal for a minute or more, and takes no messages."
              description: The broker keeps the messages meanwhile. The agent's log and /readyz give the cause.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelJournalUnwritable
      - eval_time: 6m
        alertname: GridrelReloadFailed
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: "Agent a refused its new settings 5 minutes ago or more, and runs on the old ones."
              description: A restart would fail. Run gridrel check, mend the errors and reload.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelReloadFailed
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
            exp_annotations:
              summary: "Agent a has rejected about 7 message(s) in 15 minutes."
              description: One may have been a trip. The page lists the latest, with their reasons.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelMessagesRejected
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
            exp_annotations:
              summary: "Agent a has an event dated 15 minutes from now."
              description: Check the sender's clock and the timezone setting. The page names the topic.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelEventsDatedAhead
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
            exp_annotations:
              summary: "The figures of agent a are stale; its recomputation is 7 minutes late."
              description: Check the agent's log, and the machine's load and clock.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelSnapshotStale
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
            exp_annotations:
              summary: "Agent a has no figures for 3 asset(s)."
              description: They can raise no alert. The page says which they are, and why.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelAssetsMissing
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
            exp_annotations:
              summary: "Agent a has 1700 points waiting for InfluxDB."
              description: The points wait on disk. The agent's log has the server's answer.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelInfluxDBBacklog
      - {eval_time: 20m, alertname: GridrelInfluxDBBacklog, exp_alerts: []}
      - eval_time: 71m
        alertname: GridrelInfluxDBLosingPoints
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: "About 4 points or snapshots of agent a were refused by InfluxDB or dropped in the last hour."
              description: The agent's log has the reason. Its own figures are not affected.
              page_url: http://127.0.0.1:9750/feeds
              runbook_url: http://127.0.0.1:9750/runbook#GridrelInfluxDBLosingPoints
      - {eval_time: 131m, alertname: GridrelInfluxDBLosingPoints, exp_alerts: []}

  - name: a sustained outage is reported, and a momentary one is not
    interval: 1m
    input_series:
      - {series: 'gridrel_feeder_customers_out{feeder="F1", instance="a"}', values: 400x2 0x1 1200x9 0x4}
      - {series: 'gridrel_feeder_customers_out{feeder="F1", instance="b"}', values: 400x2 0x1 1200x9 0x4}
    alert_rule_test:
      - {eval_time: 2m, alertname: FeederCustomersOut, exp_alerts: []}
      - eval_time: 11m
        alertname: FeederCustomersOut
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations:
              summary: "Feeder F1 has 1200 customers without supply."
              description: The outage is over five minutes old. The feeder's page names the device and the time.
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederCustomersOut
      - {eval_time: 15m, alertname: FeederCustomersOut, exp_alerts: []}

  - name: data warnings raise one alert until they are mended
    interval: 1m
    input_series:
      - {series: 'gridrel_feeder_data_warnings{feeder="F1", kind="tie_left_closed", instance="a"}', values: 1x4 0x4}
      - {series: 'gridrel_feeder_data_warnings{feeder="F1", kind="tie_left_closed", instance="b"}', values: 1x4 0x4}
      - {series: 'gridrel_feeder_data_warnings{feeder="F1", kind="chatter", instance="a"}', values: 0x9}
      - {series: 'gridrel_feeder_data_warnings{feeder="F1", kind="chatter", instance="b"}', values: 0x9}
      - {series: 'gridrel_feeder_data_warnings{feeder="F1", kind="nobody_interrupted", instance="a"}', values: 6x4 0x4}
      - {series: 'gridrel_feeder_data_warnings{feeder="F1", kind="nobody_interrupted", instance="b"}', values: 6x4 0x4}
    alert_rule_test:
      - eval_time: 1m
        alertname: FeederDataWarnings
        exp_alerts:
          - exp_labels: {feeder: F1, severity: warning}
            exp_annotations:
              summary: "The indices of feeder F1 may be wrong: its records have 7 data warning(s), nobody interrupted, tie left closed."
              description: The feeder's page gives each warning, its likely effect on the indices, and what mends it.
              page_url: http://127.0.0.1:9750/feeder?id=F1
              runbook_url: http://127.0.0.1:9750/runbook#FeederDataWarnings
      - {eval_time: 5m, alertname: FeederDataWarnings, exp_alerts: []}

  - name: an area is over its limits when its two shards together are, and not when one is
    interval: 1m
    input_series:
      - {series: 'gridrel_area_customers{area="North", instance="a"}', values: 1000x14}
      - {series: 'gridrel_area_projected_saifi{area="North", instance="a"}', values: 4x4 4x4 1x4}
      - {series: 'gridrel_area_projected_saidi_seconds{area="North", instance="a"}', values: 72000x9 3600x4}
      - {series: 'gridrel_area_saifi_limit{area="North", instance="a"}', values: 2.4x14}
      - {series: 'gridrel_area_saidi_limit_seconds{area="North", instance="a"}', values: 46080x14}
      - {series: 'gridrel_area_customers{area="North", instance="b"}', values: 3000x14}
      - {series: 'gridrel_area_projected_saifi{area="North", instance="b"}', values: 1x4 3x4 1x4}
      - {series: 'gridrel_area_projected_saidi_seconds{area="North", instance="b"}', values: 3600x4 72000x4 3600x4}
      - {series: 'gridrel_area_saifi_limit{area="North", instance="b"}', values: 2.4x14}
      - {series: 'gridrel_area_saidi_limit_seconds{area="North", instance="b"}', values: 46080x14}
    alert_rule_test:
      - {eval_time: 1m, alertname: AreaSAIFIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 1m, alertname: AreaSAIDIProjectedOverLimit, exp_alerts: []}
      - eval_time: 5m
        alertname: AreaSAIFIProjectedOverLimit
        exp_alerts:
          - exp_labels: {area: North, severity: warning}
            exp_annotations:
              summary: "Area North is heading for a SAIFI of 3.25 this year, above its limit of 2.4."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/
              runbook_url: http://127.0.0.1:9750/runbook#AreaSAIFIProjectedOverLimit
      - eval_time: 5m
        alertname: AreaSAIDIProjectedOverLimit
        exp_alerts:
          - exp_labels: {area: North, severity: warning}
            exp_annotations:
              summary: "Area North is heading for a SAIDI of 20.00 h this year, above its limit of 12.8 h."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/
              runbook_url: http://127.0.0.1:9750/runbook#AreaSAIDIProjectedOverLimit
      - {eval_time: 10m, alertname: AreaSAIFIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 10m, alertname: AreaSAIDIProjectedOverLimit, exp_alerts: []}

  - name: the utility is over its limits when its two shards together are, and not when one is
    interval: 1m
    input_series:
      - {series: 'gridrel_system_customers{instance="a"}', values: 1000x14}
      - {series: 'gridrel_system_projected_saifi{instance="a"}', values: 4x4 4x4 1x4}
      - {series: 'gridrel_system_projected_saidi_seconds{instance="a"}', values: 72000x9 3600x4}
      - {series: 'gridrel_system_saifi_limit{instance="a"}', values: 2.4x14}
      - {series: 'gridrel_system_saidi_limit_seconds{instance="a"}', values: 46080x14}
      - {series: 'gridrel_system_customers{instance="b"}', values: 3000x14}
      - {series: 'gridrel_system_projected_saifi{instance="b"}', values: 1x4 3x4 1x4}
      - {series: 'gridrel_system_projected_saidi_seconds{instance="b"}', values: 3600x4 72000x4 3600x4}
      - {series: 'gridrel_system_saifi_limit{instance="b"}', values: 2.4x14}
      - {series: 'gridrel_system_saidi_limit_seconds{instance="b"}', values: 46080x14}
    alert_rule_test:
      - {eval_time: 1m, alertname: UtilitySAIFIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 1m, alertname: UtilitySAIDIProjectedOverLimit, exp_alerts: []}
      - eval_time: 5m
        alertname: UtilitySAIFIProjectedOverLimit
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "The utility is heading for a SAIFI of 3.25 this year, above its limit of 2.4."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/
              runbook_url: http://127.0.0.1:9750/runbook#UtilitySAIFIProjectedOverLimit
      - eval_time: 5m
        alertname: UtilitySAIDIProjectedOverLimit
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "The utility is heading for a SAIDI of 20.00 h this year, above its limit of 12.8 h."
              description: "Act while there is time: the page shows what adds most to the index."
              page_url: http://127.0.0.1:9750/
              runbook_url: http://127.0.0.1:9750/runbook#UtilitySAIDIProjectedOverLimit
      - {eval_time: 10m, alertname: UtilitySAIFIProjectedOverLimit, exp_alerts: []}
      - {eval_time: 10m, alertname: UtilitySAIDIProjectedOverLimit, exp_alerts: []}

  - name: steady gas, a rise to confirm, arcing, and then a failed sensor
    interval: 1m
    input_series:
      - {series: 'gridrel_transformer_urgency{transformer="T1", urgency="watch", instance="a"}', values: 1x4 0x19}
      - {series: 'gridrel_transformer_urgency{transformer="T1", urgency="confirm", instance="a"}', values: 0x4 1x4 0x14}
      - {series: 'gridrel_transformer_urgency{transformer="T1", urgency="act", instance="a"}', values: 0x9 1x4 0x9}
      - {series: 'gridrel_transformer_urgency{transformer="T1", urgency="unknown", instance="a"}', values: 0x14 1x4 0x4}
      - {series: 'gridrel_transformer_alarm_condition{transformer="T1", instance="a"}', values: 3x24}
      - {series: 'gridrel_transformer_condition{transformer="T1", gas="c2h2", instance="a"}', values: 1x9 4x14}
      - {series: 'gridrel_transformer_gas_ppm{transformer="T1", gas="c2h2", instance="a"}', values: 1x9 193x14}
      - {series: 'gridrel_transformer_sensor_failed{transformer="T1", instance="a"}', values: 0x14 1x4 0x4}
      - {series: 'gridrel_transformer_maintenance_due_timestamp_seconds{transformer="T1", instance="a"}', values: 0x24}
    alert_rule_test:
      - eval_time: 1m
        alertname: TransformerSteadyGas
        exp_alerts:
          - exp_labels: {transformer: T1, severity: info}
            exp_annotations:
              summary: "Transformer T1 has a high level of gas that shows no active fault."
              description: No fault gas is high or rising, so this calls for regular samples and not for an outage.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerSteadyGas
      - {eval_time: 5m, alertname: TransformerSteadyGas, exp_alerts: []}
      - eval_time: 5m
        alertname: TransformerConfirm
        exp_alerts:
          - exp_labels: {transformer: T1, severity: warning}
            exp_annotations:
              summary: "Transformer T1 has a change in its gases that another sample must confirm."
              description: A fault gas has risen, or has fallen with no work on record. Resample within 30 days to settle it.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerConfirm
      - {eval_time: 10m, alertname: TransformerConfirm, exp_alerts: []}
      - eval_time: 10m
        alertname: TransformerActNow
        exp_alerts:
          - exp_labels: {transformer: T1, severity: critical}
            exp_annotations:
              summary: "Transformer T1 is gassing, and needs work now, C2H2 193.0 ppm."
              description: A fault gas is rising, and one is high. Resample within 7 days, and call the transformer engineer today.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerActNow
      - {eval_time: 15m, alertname: TransformerActNow, exp_alerts: []}
      - {eval_time: 15m, alertname: TransformerMaintenanceOverdue, exp_alerts: []}
      - eval_time: 15m
        alertname: TransformerSensorFailed
        exp_alerts:
          - exp_labels: {transformer: T1, severity: warning}
            exp_annotations:
              summary: "The gas monitor of transformer T1 has failed."
              description: Its readings are frozen or all zero, so the last alarm is held. Sample by hand, and mend the monitor.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerSensorFailed
      - {eval_time: 20m, alertname: TransformerSensorFailed, exp_alerts: []}

  - name: an alert says what its projection rests on, and links to the agent that has the feeder
    interval: 1m
    input_series:
      - {series: 'gridrel_web_info{url="https://east.example", instance="a"}', values: 1x4}
      - {series: 'gridrel_web_info{url="https://west.example", instance="b"}', values: 1x4}
      - {series: 'gridrel_feeder_customers{feeder="150/20kV (A) & B", instance="b"}', values: 100x4}
      - {series: 'gridrel_feeder_basis_info{feeder="150/20kV (A) & B", basis="short_history", instance="b"}', values: 1x4}
      - {series: 'gridrel_feeder_saifi_limit{feeder="150/20kV (A) & B", instance="b"}', values: 2.4x4}
      - {series: 'gridrel_feeder_projected_saifi{feeder="150/20kV (A) & B", instance="b"}', values: 3x4}
    alert_rule_test:
      - eval_time: 1m
        alertname: FeederSAIFIProjectedOverLimit
        exp_alerts:
          - exp_labels: {feeder: 150/20kV (A) & B, severity: warning}
            exp_annotations:
              summary: Feeder 150/20kV (A) & B is heading for a SAIFI of 3.00 this year, above its limit of 2.4.
              description: "Act while there is time: the page shows what adds most to the index. The projection rests on under a year of history."
              page_url: https://west.example/feeder?id=150%2F20kV+%28A%29+%26+B
              runbook_url: https://east.example/runbook#FeederSAIFIProjectedOverLimit

  - name: a monitor's clock falls back, and is set again
    interval: 1m
    input_series:
      - {series: 'gridrel_transformer_clock_wrong{transformer="T1", instance="a"}', values: 1x4 0x4}
    alert_rule_test:
      - eval_time: 1m
        alertname: TransformerClockWrong
        exp_alerts:
          - exp_labels: {transformer: T1, severity: warning}
            exp_annotations:
              summary: The clock of transformer T1's monitor has jumped.
              description: Its latest sample is dated by its arrival. Set the monitor's clock.
              page_url: http://127.0.0.1:9750/transformer?id=T1
              runbook_url: http://127.0.0.1:9750/runbook#TransformerClockWrong
      - {eval_time: 5m, alertname: TransformerClockWrong, exp_alerts: []}
