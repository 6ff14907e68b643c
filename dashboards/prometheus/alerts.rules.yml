# docs/runbook.md says what to do about each alert. The links start with the setting http.external_url.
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
          description: &projection >-
            Act while there is time: the page shows what adds most to the index.
            {{- $info := "gridrel_system_basis_info" }}
            {{- if $labels.feeder }}{{ $info = printf "gridrel_feeder_basis_info{feeder=%q,area=%q}" $labels.feeder $labels.area }}
            {{- else if $labels.area }}{{ $info = printf "gridrel_area_basis_info{area=%q,exported_area=%q}" $labels.area $labels.exported_area }}{{ end }}
            {{- with query $info }}{{- $basis := . | first | label "basis" }} The projection rests on
            {{- if eq $basis "design" }} design rates alone{{ else if eq $basis "fleet" }} other feeders' history
            {{- else if eq $basis "short_history" }} under a year of history{{ else }} a year or more of history{{ end }}.{{ end }}
          page_url: &page >-
            {{ $agent := printf "up{instance=%q}" $labels.instance }}{{ $path := "/" }}
            {{- if $labels.feeder }}
              {{- $agent = printf "gridrel_feeder_customers{feeder=%q}" $labels.feeder }}{{ $path = print "/feeder?id=" (urlquery $labels.feeder) }}
            {{- else if $labels.transformer }}
              {{- $agent = printf "gridrel_transformer_online{transformer=%q}" $labels.transformer }}{{ $path = print "/transformer?id=" (urlquery $labels.transformer) }}
            {{- else if $labels.instance }}{{ $path = "/feeds" }}{{ end }}
            {{- with printf "(gridrel_web_info and on (instance) %s) or on () last_over_time(gridrel_web_info[6h])" $agent | query }}
              {{- . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}{{ $path }}
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederSAIFIAtRisk'

      - alert: FeederSAIFIProjectedOverLimit
        expr: |
          max by (area, feeder) (
            last_over_time(gridrel_feeder_projected_saifi[10m]) > last_over_time(gridrel_feeder_saifi_limit[10m]))
        labels: {severity: warning}
        annotations:
          summary: >-
            Feeder {{ $labels.feeder }} is heading for a SAIFI of {{ printf "%.2f" $value }} this year, above its limit
            {{- with printf "max(gridrel_feeder_saifi_limit{feeder=%q,area=%q})" $labels.feeder $labels.area | query }} of {{ . | first | value | printf "%.4g" }}{{ end }}.
          description: *projection
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederSAIFIProjectedOverLimit'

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
          description: This year's outages have passed the limit. Confirm the figure, and tell whoever reports to the regulator.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederSAIFILimitPassed'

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
          description: *projection
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederSAIDIAtRisk'

      - alert: FeederSAIDIProjectedOverLimit
        expr: |
          max by (area, feeder) (
            last_over_time(gridrel_feeder_projected_saidi_seconds[10m]) > last_over_time(gridrel_feeder_saidi_limit_seconds[10m])) / 3600
        labels: {severity: warning}
        annotations:
          summary: >-
            Feeder {{ $labels.feeder }} is heading for a SAIDI of {{ printf "%.2f" $value }} h this year, above its limit
            {{- with printf "max(gridrel_feeder_saidi_limit_seconds{feeder=%q,area=%q}) / 3600" $labels.feeder $labels.area | query }} of {{ . | first | value | printf "%.4g" }} h{{ end }}.
          description: *projection
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederSAIDIProjectedOverLimit'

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
          description: This year's outages have passed the limit. Check the longest ones against the control room's log.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederSAIDILimitPassed'

      - alert: FeederCustomersOut
        expr: max by (area, feeder) (last_over_time(gridrel_feeder_customers_out[10m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Feeder {{ $labels.feeder }} has {{ printf "%.0f" $value }} customers without supply.
          description: The outage is over five minutes old. The feeder's page names the device and the time.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederCustomersOut'

  # Agents that share a fleet each report their own part, so the parts are weighed by their customers.
  # An area is in exported_area where the scrape target has a label area of its own.
  - name: gridrel-areas
    rules:
      - alert: AreaSAIFIProjectedOverLimit
        expr: |
          sum by (area, exported_area) (last_over_time(gridrel_area_projected_saifi[10m]) * last_over_time(gridrel_area_customers[10m]))
          / sum by (area, exported_area) (last_over_time(gridrel_area_projected_saifi[10m]) * 0 + last_over_time(gridrel_area_customers[10m]))
          > max by (area, exported_area) (last_over_time(gridrel_area_saifi_limit[10m]))
        labels: {severity: warning}
        annotations:
          summary: >-
            Area {{ or $labels.exported_area $labels.area }} is heading for a SAIFI of {{ printf "%.2f" $value }} this year, above its limit
            {{- with printf "max(gridrel_area_saifi_limit{area=%q,exported_area=%q})" $labels.area $labels.exported_area | query }} of {{ . | first | value | printf "%.4g" }}{{ end }}.
          description: *projection
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#AreaSAIFIProjectedOverLimit'

      - alert: AreaSAIDIProjectedOverLimit
        expr: |
          (sum by (area, exported_area) (last_over_time(gridrel_area_projected_saidi_seconds[10m]) * last_over_time(gridrel_area_customers[10m]))
          / sum by (area, exported_area) (last_over_time(gridrel_area_projected_saidi_seconds[10m]) * 0 + last_over_time(gridrel_area_customers[10m]))
          > max by (area, exported_area) (last_over_time(gridrel_area_saidi_limit_seconds[10m]))) / 3600
        labels: {severity: warning}
        annotations:
          summary: >-
            Area {{ or $labels.exported_area $labels.area }} is heading for a SAIDI of {{ printf "%.2f" $value }} h this year, above its limit
            {{- with printf "max(gridrel_area_saidi_limit_seconds{area=%q,exported_area=%q}) / 3600" $labels.area $labels.exported_area | query }} of {{ . | first | value | printf "%.4g" }} h{{ end }}.
          description: *projection
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#AreaSAIDIProjectedOverLimit'

      - alert: UtilitySAIFIProjectedOverLimit
        expr: |
          sum (last_over_time(gridrel_system_projected_saifi[10m]) * last_over_time(gridrel_system_customers[10m]))
          / sum (last_over_time(gridrel_system_projected_saifi[10m]) * 0 + last_over_time(gridrel_system_customers[10m]))
          > max (last_over_time(gridrel_system_saifi_limit[10m]))
        labels: {severity: warning}
        annotations:
          summary: >-
            The utility is heading for a SAIFI of {{ printf "%.2f" $value }} this year, above its limit
            {{- with query "max(gridrel_system_saifi_limit)" }} of {{ . | first | value | printf "%.4g" }}{{ end }}.
          description: *projection
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#UtilitySAIFIProjectedOverLimit'

      - alert: UtilitySAIDIProjectedOverLimit
        expr: |
          (sum (last_over_time(gridrel_system_projected_saidi_seconds[10m]) * last_over_time(gridrel_system_customers[10m]))
          / sum (last_over_time(gridrel_system_projected_saidi_seconds[10m]) * 0 + last_over_time(gridrel_system_customers[10m]))
          > max (last_over_time(gridrel_system_saidi_limit_seconds[10m]))) / 3600
        labels: {severity: warning}
        annotations:
          summary: >-
            The utility is heading for a SAIDI of {{ printf "%.2f" $value }} h this year, above its limit
            {{- with query "max(gridrel_system_saidi_limit_seconds) / 3600" }} of {{ . | first | value | printf "%.4g" }} h{{ end }}.
          description: *projection
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#UtilitySAIDIProjectedOverLimit'

  - name: gridrel-transformers
    rules:
      - alert: TransformerActNow
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_urgency{urgency="act"}[10m])) == 1
        labels: {severity: critical}
        annotations:
          summary: >-
            Transformer {{ $labels.transformer }} is gassing, and needs work now
            {{- range printf "max by (gas) (gridrel_transformer_gas_ppm{transformer=%q,area=%q,gas=~'h2|ch4|c2h4|c2h2'} and gridrel_transformer_condition{transformer=%[1]q} >= 3)" $labels.transformer $labels.area | query | sortByLabel "gas" -}}
            , {{ .Labels.gas | toUpper }} {{ printf "%.1f" .Value }} ppm{{ end }}.
          description: A fault gas is rising, and one is high. Resample within 7 days, and call the transformer engineer today.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerActNow'

      - alert: TransformerConfirm
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_urgency{urgency="confirm"}[10m])) == 1
        labels: {severity: warning}
        annotations:
          summary: Transformer {{ $labels.transformer }} has a change in its gases that another sample must confirm.
          description: A fault gas has risen, or has fallen with no work on record. Resample within 30 days to settle it.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerConfirm'

      - alert: TransformerSteadyGas
        expr: |
          max by (area, transformer) (last_over_time(gridrel_transformer_urgency{urgency="watch"}[10m])) == 1
          and on (area, transformer) last_over_time(gridrel_transformer_alarm_condition[10m]) >= 3
        labels: {severity: info}
        annotations:
          summary: Transformer {{ $labels.transformer }} has a high level of gas that shows no active fault.
          description: No fault gas is high or rising, so this calls for regular samples and not for an outage.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerSteadyGas'

      - alert: TransformerMaintenanceDueSoon
        expr: |
          (min by (area, transformer) (last_over_time(gridrel_transformer_maintenance_due_timestamp_seconds[10m])) - time())
          / 86400 > 0 <= 30
        labels: {severity: warning}
        annotations:
          summary: Maintenance of transformer {{ $labels.transformer }} is due in {{ printf "%.1f" $value }} days.
          description: Read the reason on the unit's page, and book the work.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerMaintenanceDueSoon'

      - alert: TransformerMaintenanceOverdue
        expr: |
          (time() - min by (area, transformer) (last_over_time(gridrel_transformer_maintenance_due_timestamp_seconds[10m])))
          / 86400 >= 0
          unless on (area, transformer) last_over_time(gridrel_transformer_urgency{urgency="unknown"}[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: Maintenance of transformer {{ $labels.transformer }} is {{ printf "%.1f" $value }} days overdue.
          description: Do the work, or record it if it was done.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerMaintenanceOverdue'

      - alert: TransformerCondition3
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_alarm_condition[10m])) == 3
        labels: {severity: warning}
        annotations:
          summary: >-
            Transformer {{ $labels.transformer }} is in condition 3
            {{- range printf "max by (gas) (gridrel_transformer_gas_ppm{transformer=%q,area=%q} and gridrel_transformer_condition{transformer=%[1]q} >= 3)" $labels.transformer $labels.area | query | sortByLabel "gas" -}}
            , {{ .Labels.gas | toUpper }} {{ printf "%.1f" .Value }} ppm{{ end }}.
          description: A gas is high by IEEE C57.104. The unit's page says whether it is also rising.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerCondition3'

      - alert: TransformerCondition4
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_alarm_condition[10m])) == 4
        labels: {severity: critical}
        annotations:
          summary: >-
            Transformer {{ $labels.transformer }} is in condition 4
            {{- range printf "max by (gas) (gridrel_transformer_gas_ppm{transformer=%q,area=%q} and gridrel_transformer_condition{transformer=%[1]q} == 4)" $labels.transformer $labels.area | query | sortByLabel "gas" -}}
            , {{ .Labels.gas | toUpper }} {{ printf "%.1f" .Value }} ppm{{ end }}.
          description: A gas is very high by IEEE C57.104. The unit's page says whether it is also rising.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerCondition4'

      - alert: TransformerFastGassing
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_fast_gassing[10m])) == 1
        labels: {severity: warning}
        annotations:
          summary: >-
            Transformer {{ $labels.transformer }} is gassing fast
            {{- range printf "max by (gas) (gridrel_transformer_gassing_ppm_per_day{transformer=%q,area=%q,gas!='co2'}) >= 0.05" $labels.transformer $labels.area | query | sortByLabel "gas" -}}
            , {{ .Labels.gas | toUpper }} {{ printf "%+.1f" .Value }} ppm a day{{ end }}.
          description: The fault is active, whatever the condition. Sample again soon.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerFastGassing'

      - alert: TransformerNewAcetylene
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_new_acetylene[10m])) == 1
        labels: {severity: critical}
        annotations:
          summary: >-
            Transformer {{ $labels.transformer }} has new acetylene
            {{- with printf "max(gridrel_transformer_gas_ppm{transformer=%q,area=%q,gas='c2h2'})" $labels.transformer $labels.area | query }}, now {{ . | first | value | printf "%.1f" }} ppm{{ end }}.
          description: It takes an arc or a very hot spot to make acetylene. Confirm it in the laboratory today.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerNewAcetylene'

      - alert: TransformerSampleOverdue
        expr: |
          (time() - max by (area, transformer) (
            last_over_time(gridrel_transformer_next_sample_timestamp_seconds[10m])
            and last_over_time(gridrel_transformer_next_sample_by_monitor[10m]) == 0))
          / 86400 > 0
        labels: {severity: info}
        annotations:
          summary: The next oil sample of transformer {{ $labels.transformer }} is {{ printf "%.1f" $value }} days overdue.
          description: The unit's figures rest on old gases. Take the sample, or import the result.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerSampleOverdue'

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
          description: Check the gateway and its link. The silent time does not count as watched.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederSilent'

      - alert: FeederDataWarnings
        expr: max by (area, feeder) (sum without (kind) (last_over_time(gridrel_feeder_data_warnings[10m]))) > 0
        labels: {severity: warning}
        annotations:
          summary: >-
            The indices of feeder {{ $labels.feeder }} may be wrong: its records have {{ $value }} data warning(s)
            {{- range printf "max by (kind) (gridrel_feeder_data_warnings{feeder=%q,area=%q}) > 0" $labels.feeder $labels.area | query | sortByLabel "kind" -}}
            , {{ reReplaceAll "_" " " .Labels.kind }}{{ end }}.
          description: The feeder's page gives each warning, its likely effect on the indices, and what mends it.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederDataWarnings'

      - alert: FeederDevicesStale
        expr: min by (area, feeder) (last_over_time(gridrel_feeder_stale_devices[10m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The position of {{ $value }} device(s) on feeder {{ $labels.feeder }} is unknown, by bad quality or a dead gateway.
          description: The feeder's page names the devices. Check their remote terminal units.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederDevicesStale'

      - alert: FeederUnknownDevices
        expr: max by (area, feeder) (last_over_time(gridrel_feeder_unknown_devices[10m])) > 0
        for: 15m
        labels: {severity: info}
        annotations:
          summary: The events of {{ $value }} device(s) on feeder {{ $labels.feeder }} do not count, because the network table lacks them.
          description: Add the devices, or mend their names. Their events are kept.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#FeederUnknownDevices'

      - alert: DeviceOpenTooLong
        expr: |
          (time() - min by (area, feeder, device) (gridrel_device_open_timestamp_seconds and gridrel_device_customers_out > 0))
          / 3600 > 24
        labels: {severity: warning}
        annotations:
          summary: >-
            Device {{ $labels.device }} on feeder {{ $labels.feeder }} has been open for {{ printf "%.1f" $value }} h
            {{- with printf "max(gridrel_device_customers_out{feeder=%q,device=%q,area=%q})" $labels.feeder $labels.device $labels.area | query }}, with {{ . | first | value | printf "%.0f" }} customers out{{ end }}.
          description: If supply is back, the closing was lost and SAIDI is growing wrongly.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#DeviceOpenTooLong'

      - alert: TransformerSensorSilent
        expr: |
          (time() - max by (area, transformer) (
            last_over_time(gridrel_transformer_last_sample_timestamp_seconds[10m]) and last_over_time(gridrel_transformer_online[10m]) == 1))
          / 86400 > 3
        labels: {severity: warning}
        annotations:
          summary: The gas monitor of transformer {{ $labels.transformer }} has sent nothing for {{ printf "%.1f" $value }} days.
          description: Check the monitor and its gateway. Sample by hand meanwhile.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerSensorSilent'

      - alert: TransformerSensorFailed
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_sensor_failed[10m])) == 1
        labels: {severity: warning}
        annotations:
          summary: The gas monitor of transformer {{ $labels.transformer }} has failed.
          description: Its readings are frozen or all zero, so the last alarm is held. Sample by hand, and mend the monitor.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerSensorFailed'

      - alert: TransformerClockWrong
        expr: max by (area, transformer) (last_over_time(gridrel_transformer_clock_wrong[10m])) == 1
        labels: {severity: warning}
        annotations:
          summary: The clock of transformer {{ $labels.transformer }}'s monitor has jumped.
          description: Its latest sample is dated by its arrival. Set the monitor's clock.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#TransformerClockWrong'

  # These are about one agent, so each of a hot pair raises its own.
  - name: gridrel-agents
    rules:
      - alert: GridrelDown
        expr: up{job=~".*gridrel.*"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Agent {{ $labels.instance }} has not answered Prometheus for 2 minutes or more.
          description: Read its log and start it. The broker keeps its messages meanwhile, up to its own limits.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelDown'

      - alert: GridrelNotScraped
        expr: absent(up{job=~".*gridrel.*"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Prometheus has had no target in a job named gridrel for 5 minutes or more.
          description: Add a scrape job with gridrel in its name. Until then no other alert of gridrel can fire.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelNotScraped'

      - alert: GridrelBrokerLost
        expr: gridrel_mqtt_connected * gridrel_mqtt_subscribed == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Agent {{ $labels.instance }} has been without its broker, or its subscriptions, for 2 minutes or more.
          description: No trip or sample reaches the agent. Its log and /readyz give the cause.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelBrokerLost'

      - alert: GridrelJournalUnwritable
        expr: gridrel_journal_writable == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Agent {{ $labels.instance }} has been unable to write to its journal for a minute or more, and takes no messages.
          description: The broker keeps the messages meanwhile. The agent's log and /readyz give the cause.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelJournalUnwritable'

      - alert: GridrelMessagesRejected
        expr: sum without (result) (increase(gridrel_messages_total{result="rejected"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} has rejected about {{ printf "%.0f" $value }} message(s) in 15 minutes.
          description: One may have been a trip. The page lists the latest, with their reasons.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelMessagesRejected'

      - alert: GridrelEventsDatedAhead
        expr: (gridrel_event_ahead_timestamp_seconds - time()) / 60 > 0
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} has an event dated {{ printf "%.0f" $value }} minutes from now.
          description: Check the sender's clock and the timezone setting. The page names the topic.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelEventsDatedAhead'

      - alert: GridrelSnapshotStale
        expr: (time() - gridrel_recompute_due_timestamp_seconds) / 60 > 5
        labels: {severity: critical}
        annotations:
          summary: The figures of agent {{ $labels.instance }} are stale; its recomputation is {{ printf "%.0f" $value }} minutes late.
          description: Check the agent's log, and the machine's load and clock.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelSnapshotStale'

      - alert: GridrelAssetsMissing
        expr: gridrel_snapshot_failed_assets + gridrel_snapshot_unknown_feeders + gridrel_snapshot_omitted_transformers > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} has no figures for {{ $value }} asset(s).
          description: They can raise no alert. The page says which they are, and why.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelAssetsMissing'

      - alert: GridrelReloadFailed
        expr: gridrel_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} refused its new settings 5 minutes ago or more, and runs on the old ones.
          description: A restart would fail. Run gridrel check, mend the errors and reload.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelReloadFailed'

      - alert: GridrelInfluxDBBacklog
        expr: gridrel_influxdb_pending_points > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} has {{ printf "%.0f" $value }} points waiting for InfluxDB.
          description: The points wait on disk. The agent's log has the server's answer.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelInfluxDBBacklog'

      - alert: GridrelInfluxDBLosingPoints
        expr: increase(gridrel_influxdb_refused_points_total[1h]) + increase(gridrel_influxdb_dropped_snapshots_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: About {{ printf "%.0f" $value }} points or snapshots of agent {{ $labels.instance }} were refused by InfluxDB or dropped in the last hour.
          description: The agent's log has the reason. Its own figures are not affected.
          page_url: *page
          runbook_url: '{{ with query "last_over_time(gridrel_web_info[6h])" }}{{ . | sortByLabel "url" | first | label "url" }}{{ else }}http://127.0.0.1:9750{{ end }}/runbook#GridrelInfluxDBLosingPoints'
