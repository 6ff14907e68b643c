# What to do about each alert is in docs/alerts.md.
#
# "by (area, feeder)" and "by (area, transformer)" make one alert of the two that a hot pair would raise.
# last_over_time keeps an alert from resolving just because its agent restarts.
groups:
  - name: gridrel-feeders
    rules:
      - alert: FeederSAIFIAtRisk
        expr: |
          max by (area, feeder) (last_over_time(gridrel_feeder_saifi_exceedance_probability[10m])) * 100 > 25
          unless on (area, feeder)
          last_over_time(gridrel_feeder_projected_saifi[10m]) > last_over_time(gridrel_feeder_saifi_limit[10m])
        for: 15m
        labels: {severity: info}
        annotations:
          summary: >-
            Feeder {{ $labels.feeder }} has a chance of {{ printf "%.0f" $value }}% of ending the year above its SAIFI limit
            {{- with printf "max(gridrel_feeder_saifi_limit{feeder=%q,area=%q})" $labels.feeder $labels.area | query }} of {{ . | first | value | printf "%.4g" }}{{ end }}.

      - alert: FeederSAIFIProjectedOverLimit
        expr: |
          max by (area, feeder) (
            last_over_time(gridrel_feeder_projected_saifi[10m]) > last_over_time(gridrel_feeder_saifi_limit[10m]))
        labels: {severity: warning}
        annotations:
          summary: >-
            Feeder {{ $labels.feeder }} is heading for a SAIFI of {{ printf "%.2f" $value }} this year, above its limit
            {{- with printf "max(gridrel_feeder_saifi_limit{feeder=%q,area=%q})" $labels.feeder $labels.area | query }} of {{ . | first | value | printf "%.4g" }}{{ end }}.

      - alert: FeederSAIFILimitPassed
        expr: |
          max by (area, feeder) (
            last_over_time(gridrel_feeder_observed_saifi{period="ytd"}[10m])
            > ignoring (period) last_over_time(gridrel_feeder_saifi_limit[10m]))
        labels: {severity: critical}
        annotations:
          summary: >-
            Feeder {{ $labels.feeder }} already has a SAIFI of {{ printf "%.2f" $value }} this year, above its limit
            {{- with printf "max(gridrel_feeder_saifi_limit{feeder=%q,area=%q})" $labels.feeder $labels.area | query }} of {{ . | first | value | printf "%.4g" }}{{ end }}.

      - alert: FeederSAIDIAtRisk
        expr: |
          max by (area, feeder) (last_over_time(gridrel_feeder_saidi_exceedance_probability[10m])) * 100 > 25
          unless on (area, feeder)
          last_over_time(gridrel_feeder_projected_saidi_seconds[10m]) > last_over_time(gridrel_feeder_saidi_limit_seconds[10m])
        for: 15m
        labels: {severity: info}
        annotations:
          summary: >-
            Feeder {{ $labels.feeder }} has a chance of {{ printf "%.0f" $value }}% of ending the year above its SAIDI limit
            {{- with printf "max(gridrel_feeder_saidi_limit_seconds{feeder=%q,area=%q}) / 3600" $labels.feeder $labels.area | query }} of {{ . | first | value | printf "%.4g" }} h{{ end }}.

      - alert: FeederSAIDIProjectedOverLimit
        expr: |
          max by (area, feeder) (
            last_over_time(gridrel_feeder_projected_saidi_seconds[10m]) > last_over_time(gridrel_feeder_saidi_limit_seconds[10m])) / 3600
        labels: {severity: warning}
        annotations:
          summary: >-
            Feeder {{ $labels.feeder }} is heading for a SAIDI of {{ printf "%.2f" $value }} h this year, above its limit
            {{- with printf "max(gridrel_feeder_saidi_limit_seconds{feeder=%q,area=%q}) / 3600" $labels.feeder $labels.area | query }} of {{ . | first | value | printf "%.4g" }} h{{ end }}.

      - alert: FeederSAIDILimitPassed
        expr: |
          max by (area, feeder) (
            last_over_time(gridrel_feeder_observed_saidi_seconds{period="ytd"}[10m])
            > ignoring (period) last_over_time(gridrel_feeder_saidi_limit_seconds[10m])) / 3600
        labels: {severity: critical}
        annotations:
          summary: >-
            Feeder {{ $labels.feeder }} already has a SAIDI of {{ printf "%.2f" $value }} h this year, above its limit
            {{- with printf "max(gridrel_feeder_saidi_limit_seconds{feeder=%q,area=%q}) / 3600" $labels.feeder $labels.area | query }} of {{ . | first | value | printf "%.4g" }} h{{ end }}.

  - name: gridrel-transformers
    rules:
      - alert: TransformerMaintenanceDueSoon
        expr: |
          (min by (area, transformer) (last_over_time(gridrel_transformer_maintenance_due_timestamp_seconds[10m])) - time())
          / 86400 > 0 <= 30
        labels: {severity: warning}
        annotations:
          summary: Maintenance of transformer {{ $labels.transformer }} is due in {{ printf "%.1f" $value }} days.

      - alert: TransformerMaintenanceOverdue
        expr: |
          (time() - min by (area, transformer) (last_over_time(gridrel_transformer_maintenance_due_timestamp_seconds[10m])))
          / 86400 >= 0
        labels: {severity: critical}
        annotations:
          summary: Maintenance of transformer {{ $labels.transformer }} is {{ printf "%.1f" $value }} days overdue.

      - alert: TransformerCondition3
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_alarm_condition[10m])) == 3
        labels: {severity: warning}
        annotations:
          summary: >-
            Transformer {{ $labels.transformer }} is in condition 3
            {{- range printf "max by (gas) (gridrel_transformer_gas_ppm{transformer=%q,area=%q} and gridrel_transformer_condition{transformer=%[1]q} >= 3)" $labels.transformer $labels.area | query | sortByLabel "gas" -}}
            , {{ .Labels.gas | toUpper }} {{ printf "%.1f" .Value }} ppm{{ end }}.

      - alert: TransformerCondition4
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_alarm_condition[10m])) == 4
        labels: {severity: critical}
        annotations:
          summary: >-
            Transformer {{ $labels.transformer }} is in condition 4
            {{- range printf "max by (gas) (gridrel_transformer_gas_ppm{transformer=%q,area=%q} and gridrel_transformer_condition{transformer=%[1]q} == 4)" $labels.transformer $labels.area | query | sortByLabel "gas" -}}
            , {{ .Labels.gas | toUpper }} {{ printf "%.1f" .Value }} ppm{{ end }}.

      - alert: TransformerFastGassing
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_fast_gassing[10m])) == 1
        labels: {severity: warning}
        annotations:
          summary: >-
            Transformer {{ $labels.transformer }} is gassing fast
            {{- range printf "max by (gas) (gridrel_transformer_gassing_ppm_per_day{transformer=%q,area=%q,gas!='co2'}) >= 0.05" $labels.transformer $labels.area | query | sortByLabel "gas" -}}
            , {{ .Labels.gas | toUpper }} {{ printf "%+.1f" .Value }} ppm a day{{ end }}.

      - alert: TransformerNewAcetylene
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_new_acetylene[10m])) == 1
        labels: {severity: critical}
        annotations:
          summary: >-
            Transformer {{ $labels.transformer }} has new acetylene
            {{- with printf "max(gridrel_transformer_gas_ppm{transformer=%q,area=%q,gas='c2h2'})" $labels.transformer $labels.area | query }}, now {{ . | first | value | printf "%.1f" }} ppm{{ end }}.

      - alert: TransformerSampleOverdue
        expr: |
          (time() - max by (area, transformer) (
            last_over_time(gridrel_transformer_next_sample_timestamp_seconds[10m])
            and last_over_time(gridrel_transformer_next_sample_by_monitor[10m]) == 0))
          / 86400 > 0
        labels: {severity: info}
        annotations:
          summary: The next oil sample of transformer {{ $labels.transformer }} is {{ printf "%.1f" $value }} days overdue.

  # These say that the figures above may rest on too little.
  - name: gridrel-feeds
    rules:
      - alert: FeederSilent
        expr: min by (area, feeder) (last_over_time(gridrel_feeder_silent[10m])) == 1
        labels: {severity: warning}
        annotations:
          summary: >-
            Nothing has been heard from feeder {{ $labels.feeder }}
            {{ with printf "time() - max(gridrel_feeder_last_heard_timestamp_seconds{feeder=%q,area=%q})" $labels.feeder $labels.area | query -}}
            for {{ . | first | value | humanizeDuration }}{{ else }}yet{{ end }}, so its trips go unseen.

      - alert: FeederDevicesStale
        expr: min by (area, feeder) (last_over_time(gridrel_feeder_stale_devices[10m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The position of {{ $value }} device(s) on feeder {{ $labels.feeder }} is unknown, by bad quality or a dead gateway.

      - alert: FeederUnknownDevices
        expr: max by (area, feeder) (last_over_time(gridrel_feeder_unknown_devices[10m])) > 0
        for: 15m
        labels: {severity: info}
        annotations:
          summary: The events of {{ $value }} device(s) on feeder {{ $labels.feeder }} do not count, because the network table lacks them.

      - alert: DeviceOpenTooLong
        expr: |
          (time() - min by (area, feeder, device) (gridrel_device_open_timestamp_seconds and gridrel_device_customers_out > 0))
          / 3600 > 24
        labels: {severity: warning}
        annotations:
          summary: >-
            Device {{ $labels.device }} on feeder {{ $labels.feeder }} has been open for {{ printf "%.1f" $value }} h
            {{- with printf "max(gridrel_device_customers_out{feeder=%q,device=%q,area=%q})" $labels.feeder $labels.device $labels.area | query }}, with {{ . | first | value | printf "%.0f" }} customers out{{ end }}.

      - alert: TransformerSensorSilent
        expr: |
          (time() - max by (area, transformer) (
            last_over_time(gridrel_transformer_last_sample_timestamp_seconds[10m]) and last_over_time(gridrel_transformer_online[10m]) == 1))
          / 86400 > 3
        labels: {severity: warning}
        annotations:
          summary: The gas monitor of transformer {{ $labels.transformer }} has sent nothing for {{ printf "%.1f" $value }} days.

  # These are about one agent, so each of a hot pair raises its own.
  - name: gridrel-agents
    rules:
      - alert: GridrelDown
        expr: up{job=~".*gridrel.*"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Agent {{ $labels.instance }} has not answered Prometheus for 2 minutes or more.

      - alert: GridrelNotScraped
        expr: absent(up{job=~".*gridrel.*"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Prometheus has had no target in a job named gridrel for 5 minutes or more.

      - alert: GridrelBrokerLost
        expr: gridrel_mqtt_connected * gridrel_mqtt_subscribed == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Agent {{ $labels.instance }} has been without its broker, or its subscriptions, for 2 minutes or more.

      - alert: GridrelJournalUnwritable
        expr: gridrel_journal_writable == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Agent {{ $labels.instance }} has been unable to write to its journal for a minute or more, and takes no messages.

      - alert: GridrelMessagesRejected
        expr: sum without (result) (increase(gridrel_messages_total{result="rejected"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} has rejected about {{ printf "%.0f" $value }} message(s) in 15 minutes.

      - alert: GridrelEventsDatedAhead
        expr: (gridrel_event_ahead_timestamp_seconds - time()) / 60 > 0
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} has an event dated {{ printf "%.0f" $value }} minutes from now, which is in no figure until then.

      - alert: GridrelSnapshotStale
        expr: (time() - gridrel_recompute_due_timestamp_seconds) / 60 > 5
        labels: {severity: critical}
        annotations:
          summary: The figures of agent {{ $labels.instance }} are stale; its recomputation is {{ printf "%.0f" $value }} minutes late.

      - alert: GridrelAssetsMissing
        expr: gridrel_snapshot_failed_assets + gridrel_snapshot_unknown_feeders + gridrel_snapshot_omitted_transformers > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} has no figures for {{ $value }} asset(s).

      - alert: GridrelReloadFailed
        expr: gridrel_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} refused its new settings 5 minutes ago or more, and runs on the old ones.

      - alert: GridrelInfluxDBBacklog
        expr: gridrel_influxdb_pending_points > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} has {{ printf "%.0f" $value }} points waiting for InfluxDB.

      - alert: GridrelInfluxDBLosingPoints
        expr: increase(gridrel_influxdb_refused_points_total[1h]) + increase(gridrel_influxdb_dropped_snapshots_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: About {{ printf "%.0f" $value }} points or snapshots of agent {{ $labels.instance }} were refused by InfluxDB or dropped in the last hour.
