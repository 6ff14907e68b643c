# A Brazilian utility's BDGD filing to the regulator ANEEL, with its layers exported as GeoJSON.
# customers.csv is not part of a filing: make it by counting the active customers at each node (PAC).
#
#   gridrel convert DIR network.csv --mapping bdgd.yaml
#
# Type codes differ between utilities, so check those under UNSEMT against yours.
tolerance_m: 1
layers:
  - file: CTMT.csv
    kind: source
    columns: {feeder: COD_ID, node: PAC_INI}

  - file: SSDMT.geojson
    kind: line
    # COMP is in metres. Shape_Length is in degrees, and is of no use.
    columns: {id: COD_ID, feeder: CTMT, from: PAC_1, to: PAC_2, length: COMP, class: TIP_INST, phases: FAS_CON}
    units: {length: m}
    codes:
      class: {RD_AER_URB: overhead, RD_AER_RUR: overhead}

  - file: UNSEMT.geojson
    columns: {id: COD_ID, feeder: CTMT, from: PAC_1, to: PAC_2, kind: TIP_UNID, state: P_N_OPE}
    codes:
      kind: {29: breaker, 32: recloser, 22: fuse, 19: switch, 57: switch}
      state: {F: closed, A: open}

  - file: UNTRMT.geojson
    kind: transformer
    columns: {id: COD_ID, feeder: CTMT, from: PAC_1, to: PAC_2}

  - file: UNREMT.geojson
    kind: regulator
    columns: {id: COD_ID, feeder: CTMT, from: PAC_1, to: PAC_2}

  - file: customers.csv
    kind: load
    columns: {feeder: CTMT, node: PAC, customers: customers}
