# Run with: promtool test rules dashboards/prometheus/recording.test.yml
#
# F1 (100 customers) is reported by a hot pair, of which b stops after five minutes. F2 (300) and F3 (600)
# are on a third agent, in another area. What F3 has had this year is unknown.
rule_files: [recording.rules.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'gridrel_feeder_customers{feeder="F1", area="east", instance="a"}', values: 100x9}
      - {series: 'gridrel_feeder_customers{feeder="F1", area="east", instance="b"}', values: 100x4 stale}
      - {series: 'gridrel_feeder_customers{feeder="F2", area="west", instance="c"}', values: 300x9}
      - {series: 'gridrel_feeder_customers{feeder="F3", area="west", instance="c"}', values: 600x9}
      - {series: 'gridrel_feeder_design_saifi{feeder="F1", area="east", instance="a"}', values: 12x9}
      - {series: 'gridrel_feeder_design_saifi{feeder="F1", area="east", instance="b"}', values: 12x4 stale}
      - {series: 'gridrel_feeder_design_saifi{feeder="F2", area="west", instance="c"}', values: 4x9}
      - {series: 'gridrel_feeder_design_saifi{feeder="F3", area="west", instance="c"}', values: 1x9}
      - {series: 'gridrel_feeder_design_saidi_seconds{feeder="F1", area="east", instance="a"}', values: 24x9}
      - {series: 'gridrel_feeder_design_saidi_seconds{feeder="F1", area="east", instance="b"}', values: 24x4 stale}
      - {series: 'gridrel_feeder_design_saidi_seconds{feeder="F2", area="west", instance="c"}', values: 8x9}
      - {series: 'gridrel_feeder_design_saidi_seconds{feeder="F3", area="west", instance="c"}', values: 2x9}
      - {series: 'gridrel_feeder_expected_saifi{feeder="F1", area="east", instance="a"}', values: 36x9}
      - {series: 'gridrel_feeder_expected_saifi{feeder="F1", area="east", instance="b"}', values: 36x4 stale}
      - {series: 'gridrel_feeder_expected_saifi{feeder="F2", area="west", instance="c"}', values: 12x9}
      - {series: 'gridrel_feeder_expected_saifi{feeder="F3", area="west", instance="c"}', values: 3x9}
      - {series: 'gridrel_feeder_expected_saidi_seconds{feeder="F1", area="east", instance="a"}', values: 48x9}
      - {series: 'gridrel_feeder_expected_saidi_seconds{feeder="F1", area="east", instance="b"}', values: 48x4 stale}
      - {series: 'gridrel_feeder_expected_saidi_seconds{feeder="F2", area="west", instance="c"}', values: 16x9}
      - {series: 'gridrel_feeder_expected_saidi_seconds{feeder="F3", area="west", instance="c"}', values: 4x9}
      - {series: 'gridrel_feeder_projected_saifi{feeder="F1", area="east", instance="a"}', values: 60x9}
      - {series: 'gridrel_feeder_projected_saifi{feeder="F1", area="east", instance="b"}', values: 60x4 stale}
      - {series: 'gridrel_feeder_projected_saifi{feeder="F2", area="west", instance="c"}', values: 20x9}
      - {series: 'gridrel_feeder_projected_saifi{feeder="F3", area="west", instance="c"}', values: 5x9}
      - {series: 'gridrel_feeder_projected_saidi_seconds{feeder="F1", area="east", instance="a"}', values: 72x9}
      - {series: 'gridrel_feeder_projected_saidi_seconds{feeder="F1", area="east", instance="b"}', values: 72x4 stale}
      - {series: 'gridrel_feeder_projected_saidi_seconds{feeder="F2", area="west", instance="c"}', values: 24x9}
      - {series: 'gridrel_feeder_projected_saidi_seconds{feeder="F3", area="west", instance="c"}', values: 6x9}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F1", area="east", instance="a", period="ytd"}', values: 84x9}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F1", area="east", instance="b", period="ytd"}', values: 84x4 stale}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F2", area="west", instance="c", period="ytd"}', values: 28x9}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F1", area="east", instance="a", period="12m"}', values: 84x9}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F1", area="east", instance="b", period="12m"}', values: 84x4 stale}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F2", area="west", instance="c", period="12m"}', values: 28x9}
      - {series: 'gridrel_feeder_observed_saifi{feeder="F3", area="west", instance="c", period="12m"}', values: 7x9}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F1", area="east", instance="a", period="ytd"}', values: 96x9}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F1", area="east", instance="b", period="ytd"}', values: 96x4 stale}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F2", area="west", instance="c", period="ytd"}', values: 32x9}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F1", area="east", instance="a", period="12m"}', values: 96x9}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F1", area="east", instance="b", period="12m"}', values: 96x4 stale}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F2", area="west", instance="c", period="12m"}', values: 32x9}
      - {series: 'gridrel_feeder_observed_saidi_seconds{feeder="F3", area="west", instance="c", period="12m"}', values: 8x9}
    promql_expr_test:
      - expr: utility:gridrel_customers:sum
        eval_time: 2m
        exp_samples:
          - {labels: 'utility:gridrel_customers:sum{}', value: 1000}
      - expr: area:gridrel_customers:sum
        eval_time: 2m
        exp_samples:
          - {labels: 'area:gridrel_customers:sum{area="east"}', value: 100}
          - {labels: 'area:gridrel_customers:sum{area="west"}', value: 900}
      - expr: utility:gridrel_design_saifi:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'utility:gridrel_design_saifi:weighted{}', value: 3}
      - expr: area:gridrel_design_saifi:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'area:gridrel_design_saifi:weighted{area="east"}', value: 12}
          - {labels: 'area:gridrel_design_saifi:weighted{area="west"}', value: 2}
      - expr: utility:gridrel_design_saidi_seconds:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'utility:gridrel_design_saidi_seconds:weighted{}', value: 6}
      - expr: area:gridrel_design_saidi_seconds:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'area:gridrel_design_saidi_seconds:weighted{area="east"}', value: 24}
          - {labels: 'area:gridrel_design_saidi_seconds:weighted{area="west"}', value: 4}
      - expr: utility:gridrel_expected_saifi:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'utility:gridrel_expected_saifi:weighted{}', value: 9}
      - expr: area:gridrel_expected_saifi:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'area:gridrel_expected_saifi:weighted{area="east"}', value: 36}
          - {labels: 'area:gridrel_expected_saifi:weighted{area="west"}', value: 6}
      - expr: utility:gridrel_expected_saidi_seconds:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'utility:gridrel_expected_saidi_seconds:weighted{}', value: 12}
      - expr: area:gridrel_expected_saidi_seconds:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'area:gridrel_expected_saidi_seconds:weighted{area="east"}', value: 48}
          - {labels: 'area:gridrel_expected_saidi_seconds:weighted{area="west"}', value: 8}
      - expr: utility:gridrel_projected_saifi:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'utility:gridrel_projected_saifi:weighted{}', value: 15}
      - expr: area:gridrel_projected_saifi:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'area:gridrel_projected_saifi:weighted{area="east"}', value: 60}
          - {labels: 'area:gridrel_projected_saifi:weighted{area="west"}', value: 10}
      - expr: utility:gridrel_projected_saidi_seconds:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'utility:gridrel_projected_saidi_seconds:weighted{}', value: 18}
      - expr: area:gridrel_projected_saidi_seconds:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'area:gridrel_projected_saidi_seconds:weighted{area="east"}', value: 72}
          - {labels: 'area:gridrel_projected_saidi_seconds:weighted{area="west"}', value: 12}
      - expr: utility:gridrel_observed_saifi:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'utility:gridrel_observed_saifi:weighted{period="ytd"}', value: 42}
          - {labels: 'utility:gridrel_observed_saifi:weighted{period="12m"}', value: 21}
      - expr: area:gridrel_observed_saifi:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'area:gridrel_observed_saifi:weighted{area="east", period="ytd"}', value: 84}
          - {labels: 'area:gridrel_observed_saifi:weighted{area="east", period="12m"}', value: 84}
          - {labels: 'area:gridrel_observed_saifi:weighted{area="west", period="ytd"}', value: 28}
          - {labels: 'area:gridrel_observed_saifi:weighted{area="west", period="12m"}', value: 14}
      - expr: utility:gridrel_observed_saidi_seconds:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'utility:gridrel_observed_saidi_seconds:weighted{period="ytd"}', value: 48}
          - {labels: 'utility:gridrel_observed_saidi_seconds:weighted{period="12m"}', value: 24}
      - expr: area:gridrel_observed_saidi_seconds:weighted
        eval_time: 2m
        exp_samples:
          - {labels: 'area:gridrel_observed_saidi_seconds:weighted{area="east", period="ytd"}', value: 96}
          - {labels: 'area:gridrel_observed_saidi_seconds:weighted{area="east", period="12m"}', value: 96}
          - {labels: 'area:gridrel_observed_saidi_seconds:weighted{area="west", period="ytd"}', value: 32}
          - {labels: 'area:gridrel_observed_saidi_seconds:weighted{area="west", period="12m"}', value: 16}
      - expr: utility:gridrel_design_saifi:weighted
        eval_time: 8m
        exp_samples:
          - {labels: 'utility:gridrel_design_saifi:weighted{}', value: 3}
