# The whole stack on one machine. In this folder:
#
#   ./make-env && docker compose up -d
#
# Every port is on 127.0.0.1. docs/start/install.md says what to do before opening one.

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

services:
  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2.0.22
    entrypoint: ["/bin/sh", "/mosquitto/config/start.sh"]
    environment:
      MQTT_AGENT_PASSWORD: ${MQTT_AGENT_PASSWORD:?run ./make-env first}
      MQTT_GATEWAY_PASSWORD: ${MQTT_GATEWAY_PASSWORD:?run ./make-env first}
    ports: ["${MQTT_ADDRESS:-127.0.0.1}:1883:1883"]
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - mosquitto:/mosquitto/data

  gridrel:
    <<: *service
    build:
      context: ..
      args:
        VERSION: ${GRIDREL_VERSION:-devel}
    depends_on: [mosquitto, influxdb]
    read_only: true
    tmpfs: ["/tmp:mode=1777"]
    cap_drop: [ALL]
    stop_grace_period: 30s
    environment:
      MQTT_AGENT_PASSWORD: ${MQTT_AGENT_PASSWORD:?run ./make-env first}
      INFLUX_TOKEN: ${INFLUX_TOKEN:?run ./make-env first}
    ports: ["127.0.0.1:9750:9750"]
    volumes:
      - ./gridrel:/etc/gridrel:ro
      - ../examples:/usr/share/gridrel/examples:ro
      - gridrel:/var/lib/gridrel

  prometheus:
    <<: *service
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=400d # The indices are yearly.
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - ../dashboards/prometheus:/etc/gridrel-rules:ro
      - prometheus:/prometheus

  alertmanager:
    <<: *service
    image: prom/alertmanager:v0.28.1
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --cluster.listen-address=
    ports: ["127.0.0.1:9093:9093"]
    volumes:
      - ./alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager

  influxdb:
    <<: *service
    image: influxdb:2.7.12
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUX_ADMIN_PASSWORD:?run ./make-env first}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUX_TOKEN:?run ./make-env first}
      DOCKER_INFLUXDB_INIT_ORG: grid
      DOCKER_INFLUXDB_INIT_BUCKET: gridrel
      INFLUXD_REPORTING_DISABLED: "true"
    ports: ["127.0.0.1:8086:8086"]
    volumes:
      - influxdb:/var/lib/influxdb2
      - influxdb-config:/etc/influxdb2

  grafana:
    <<: *service
    image: grafana/grafana:12.1.1
    depends_on: [prometheus, influxdb]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?run ./make-env first}
      GF_SECURITY_SECRET_KEY: ${GRAFANA_SECRET_KEY:?run ./make-env first}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      PROMETHEUS_URL: http://prometheus:9090
      INFLUX_URL: http://influxdb:8086
      INFLUX_BUCKET: gridrel
      INFLUX_TOKEN: ${INFLUX_TOKEN:?run ./make-env first}
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../dashboards/grafana/provisioning:/etc/grafana/provisioning:ro
      - ../dashboards/grafana/dashboards:/var/lib/grafana/dashboards/gridrel:ro
      - grafana:/var/lib/grafana

volumes:
  alertmanager:
  grafana:
  gridrel:
  influxdb:
  influxdb-config:
  mosquitto:
  prometheus:
