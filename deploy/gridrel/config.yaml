# The agent's settings in the Compose stack. config.example.yaml describes every key.
# After a change: docker compose restart gridrel
data_dir: /var/lib/gridrel
timezone: UTC

http:
  listen: 0.0.0.0:9750
  # Alerts link to the pages at this address.
  external_url: http://localhost:9750

mqtt:
  broker: tcp://mosquitto:1883
  username: gridrel
  password: "${MQTT_AGENT_PASSWORD}"

influxdb:
  url: http://influxdb:8086
  token: "${INFLUX_TOKEN}"
  org: grid
  bucket: gridrel

# Put your own network tables in this folder, and name them here instead.
networks:
  - /usr/share/gridrel/examples/cases/bancar.csv
