# Settings for docs/how-to/gateway.md.
data_dir: data
timezone: Asia/Jakarta
networks: [../cases/bancar.csv]
mqtt:
  listen: 127.0.0.1:1883
  mappings:
    - preset: kepware
      topic: iotgateway
      points:
        - {match: "{feeder}.{device}.Pos", position: double}
        - {match: "*.{transformer}.{gas}", source: online}
