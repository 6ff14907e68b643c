# Two made-up feeders with no node names: everything is joined by where it is.
#
#   gridrel convert examples/gis/village village.csv --mapping examples/gis/village.yaml
tolerance_m: 2
layers:
  - file: substations.csv
    kind: source
    columns: {feeder: feeder, x: lon, y: lat}

  - file: lines.geojson
    kind: line
    columns: {id: name, class: conductor}
    codes:
      class: {AAAC: overhead, XLPE: cable}

  - file: switches.geojson
    columns: {id: name, kind: type, state: normal}
    codes:
      kind: {CB: breaker, REC: recloser, FCO: fuse, LBS: switch}
      state: {NC: closed, NO: open}

  - file: transformers.csv
    kind: transformer
    columns: {id: name, x: lon, y: lat, customers: customers, load: kw}
