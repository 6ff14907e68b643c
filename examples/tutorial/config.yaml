# Settings for docs/how-to/plan.md.
data_dir: data
timezone: Asia/Jakarta
networks: [../cases/bancar.csv]
observed_since: 2023-01-01
