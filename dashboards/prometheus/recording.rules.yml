# Indices of many feeders together, each weighted by its customers.
#
# "max by (area, feeder)" keeps one copy of a feeder that both agents of a hot pair report.
# area is an optional label of the scrape target. A feeder whose index is unknown is left
# out of both sums, and so does not count as a feeder with no outages.
groups:
  - name: gridrel-indices
    rules:
      - record: utility:gridrel_customers:sum
        expr: sum (max by (area, feeder) (gridrel_feeder_customers))
      - record: utility:gridrel_design_saifi:weighted
        expr: |
          sum (max by (area, feeder) (gridrel_feeder_design_saifi * gridrel_feeder_customers))
          / sum (max by (area, feeder) (gridrel_feeder_design_saifi * 0 + gridrel_feeder_customers))
      - record: utility:gridrel_design_saidi_seconds:weighted
        expr: |
          sum (max by (area, feeder) (gridrel_feeder_design_saidi_seconds * gridrel_feeder_customers))
          / sum (max by (area, feeder) (gridrel_feeder_design_saidi_seconds * 0 + gridrel_feeder_customers))
      - record: utility:gridrel_expected_saifi:weighted
        expr: |
          sum (max by (area, feeder) (gridrel_feeder_expected_saifi * gridrel_feeder_customers))
          / sum (max by (area, feeder) (gridrel_feeder_expected_saifi * 0 + gridrel_feeder_customers))
      - record: utility:gridrel_expected_saidi_seconds:weighted
        expr: |
          sum (max by (area, feeder) (gridrel_feeder_expected_saidi_seconds * gridrel_feeder_customers))
          / sum (max by (area, feeder) (gridrel_feeder_expected_saidi_seconds * 0 + gridrel_feeder_customers))
      - record: utility:gridrel_projected_saifi:weighted
        expr: |
          sum (max by (area, feeder) (gridrel_feeder_projected_saifi * gridrel_feeder_customers))
          / sum (max by (area, feeder) (gridrel_feeder_projected_saifi * 0 + gridrel_feeder_customers))
      - record: utility:gridrel_projected_saidi_seconds:weighted
        expr: |
          sum (max by (area, feeder) (gridrel_feeder_projected_saidi_seconds * gridrel_feeder_customers))
          / sum (max by (area, feeder) (gridrel_feeder_projected_saidi_seconds * 0 + gridrel_feeder_customers))
      - record: utility:gridrel_observed_saifi:weighted
        expr: |
          sum by (period) (max by (area, feeder, period) (gridrel_feeder_observed_saifi * ignoring (period) group_left () gridrel_feeder_customers))
          / sum by (period) (max by (area, feeder, period) (gridrel_feeder_observed_saifi * 0 + ignoring (period) group_left () gridrel_feeder_customers))
      - record: utility:gridrel_observed_saidi_seconds:weighted
        expr: |
          sum by (period) (max by (area, feeder, period) (gridrel_feeder_observed_saidi_seconds * ignoring (period) group_left () gridrel_feeder_customers))
          / sum by (period) (max by (area, feeder, period) (gridrel_feeder_observed_saidi_seconds * 0 + ignoring (period) group_left () gridrel_feeder_customers))

      - record: area:gridrel_customers:sum
        expr: sum by (area) (max by (area, feeder) (gridrel_feeder_customers))
      - record: area:gridrel_design_saifi:weighted
        expr: |
          sum by (area) (max by (area, feeder) (gridrel_feeder_design_saifi * gridrel_feeder_customers))
          / sum by (area) (max by (area, feeder) (gridrel_feeder_design_saifi * 0 + gridrel_feeder_customers))
      - record: area:gridrel_design_saidi_seconds:weighted
        expr: |
          sum by (area) (max by (area, feeder) (gridrel_feeder_design_saidi_seconds * gridrel_feeder_customers))
          / sum by (area) (max by (area, feeder) (gridrel_feeder_design_saidi_seconds * 0 + gridrel_feeder_customers))
      - record: area:gridrel_expected_saifi:weighted
        expr: |
          sum by (area) (max by (area, feeder) (gridrel_feeder_expected_saifi * gridrel_feeder_customers))
          / sum by (area) (max by (area, feeder) (gridrel_feeder_expected_saifi * 0 + gridrel_feeder_customers))
      - record: area:gridrel_expected_saidi_seconds:weighted
        expr: |
          sum by (area) (max by (area, feeder) (gridrel_feeder_expected_saidi_seconds * gridrel_feeder_customers))
          / sum by (area) (max by (area, feeder) (gridrel_feeder_expected_saidi_seconds * 0 + gridrel_feeder_customers))
      - record: area:gridrel_projected_saifi:weighted
        expr: |
          sum by (area) (max by (area, feeder) (gridrel_feeder_projected_saifi * gridrel_feeder_customers))
          / sum by (area) (max by (area, feeder) (gridrel_feeder_projected_saifi * 0 + gridrel_feeder_customers))
      - record: area:gridrel_projected_saidi_seconds:weighted
        expr: |
          sum by (area) (max by (area, feeder) (gridrel_feeder_projected_saidi_seconds * gridrel_feeder_customers))
          / sum by (area) (max by (area, feeder) (gridrel_feeder_projected_saidi_seconds * 0 + gridrel_feeder_customers))
      - record: area:gridrel_observed_saifi:weighted
        expr: |
          sum by (area, period) (max by (area, feeder, period) (gridrel_feeder_observed_saifi * ignoring (period) group_left () gridrel_feeder_customers))
          / sum by (area, period) (max by (area, feeder, period) (gridrel_feeder_observed_saifi * 0 + ignoring (period) group_left () gridrel_feeder_customers))
      - record: area:gridrel_observed_saidi_seconds:weighted
        expr: |
          sum by (area, period) (max by (area, feeder, period) (gridrel_feeder_observed_saidi_seconds * ignoring (period) group_left () gridrel_feeder_customers))
          / sum by (area, period) (max by (area, feeder, period) (gridrel_feeder_observed_saidi_seconds * 0 + ignoring (period) group_left () gridrel_feeder_customers))
