# Grafana fills in the variables from its own environment.
apiVersion: 1
datasources:
  - name: gridrel Prometheus
    uid: gridrel-prometheus
    type: prometheus
    access: proxy
    url: ${PROMETHEUS_URL}
  - name: gridrel InfluxDB
    uid: gridrel-influxdb
    type: influxdb
    access: proxy
    url: ${INFLUX_URL}
    jsonData:
      version: InfluxQL
      dbName: ${INFLUX_BUCKET}
      httpMode: GET
      httpHeaderName1: Authorization
    secureJsonData:
      httpHeaderValue1: Token ${INFLUX_TOKEN}
