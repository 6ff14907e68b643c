# gridrel's settings. Every key has a default; docs/reference/settings.md lists them all.
# Paths are relative to this file, an unknown key is an error, and ${NAME} reads the environment.
# Check a change with `gridrel check --config FILE`, and apply it with SIGHUP.

data_dir: data              # the journal, and the embedded broker's queue
timezone: Asia/Jakarta      # of days, years, the schedule, and times that name no zone; default UTC
schedule: "*/5 * * * *"     # full recomputation, or "@every 30s"; a new event shows within 2 s anyway
log: {level: info, format: text}

http:
  listen: 127.0.0.1:9750
  # web_config_file: web.yaml   # HTTPS and log-in
  # external_url: https://gridrel.example.org   # where users reach the pages, for links in alerts

mqtt:
  listen: 127.0.0.1:1883    # the embedded broker, which runs unless `broker` is set
  # broker: tcp://127.0.0.1:1883
  client_id: gridrel        # no two agents on one broker may share it
  # username: gridrel
  # password_file: mqtt-password

# Feeder lists, network tables or OpenDSS models. An agent for transformers alone needs none.
networks:
  - examples/cases/bancar.csv
  - examples/cases/rbts-bus2-e.csv

# Only watched time shows that nothing happened. By default it starts with the journal,
# and an imported outage log adds its own span.
# observed_since: 2026-01-01    # since when every trip has reached gridrel
# max_silence: 1h               # set it where the gateway repeats states or sends heartbeats

rates:
  window_days: 1095         # how far back trips count
  prior_events: 2           # how many trips the design rates weigh as

forecast: {method: pooled}  # or zones
# not_learned_causes: [load shedding]     # observed, but they change no rate

limits: {saifi: 2.4, saidi_h: 12.8}
feeders:                    # only where a feeder has its own limits, an area, or a date it entered service (since)
  - {id: F2, limits: {saifi: 1, saidi_h: 4}}
# areas: [{id: North, limits: {saifi: 2}}]
# system: {limits: {saifi: 2, saidi_h: 6}}
# aliases: [{feeder: Bancar, was: BCR}]   # a renamed feeder or device keeps its history

transformers:               # only to override defaults: a unit appears with its first sample
  - {id: IBT-2, limits: ieee-1991, estimator: mean-sojourn}

# influxdb:
#   url: http://127.0.0.1:8086
#   token: ${INFLUX_TOKEN}
#   org: grid
#   bucket: gridrel
