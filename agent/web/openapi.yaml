openapi: 3.1.0
info:
  title: gridrel
  version: "1"
  description: |
    The agent only reads. A value that does not exist is null, and an empty list is []. A later release may add keys.
    A key that ends in _h is in hours, and one that ends in _s is in seconds. Shares and chances run from 0 to 1.
servers:
  - url: ../..
    description: The agent that served this file.
security: [{}, {basic: []}]
paths:
  /api/v1/snapshot:
    get:
      operationId: getSnapshot
      summary: The latest figures of every feeder, area and transformer
      responses:
        "200":
          description: The same as `gridrel report --json`.
          content: {application/json: {schema: {$ref: "#/components/schemas/Snapshot"}}}
        "503": {$ref: "#/components/responses/Unavailable"}
  /api/v1/outages:
    get:
      operationId: listOutages
      summary: The fleet's outages, newest first
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/area"
        - $ref: "#/components/parameters/feeder"
        - $ref: "#/components/parameters/cause"
        - $ref: "#/components/parameters/momentary"
        - {name: offset, in: query, description: How many of the newest to skip., example: 0, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, description: How many to return at most., example: 1000, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        "200":
          description: One part of the list. `total` counts all that match, and `causes` has the commonest causes.
          content: {application/json: {schema: {$ref: "#/components/schemas/OutageList"}}}
        "400": {$ref: "#/components/responses/Error"}
        "404": {$ref: "#/components/responses/Error"}
        "500": {$ref: "#/components/responses/Error"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /api/v1/rejects:
    get:
      operationId: listRejects
      summary: The latest 100 rejected MQTT messages, newest first
      responses:
        "200":
          description: Each has the start of its payload.
          content:
            application/json:
              schema:
                type: object
                required: [rejects]
                properties: {rejects: {type: array, items: {$ref: "#/components/schemas/Reject"}}}
        "500": {$ref: "#/components/responses/Error"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /api/v1/openapi.yaml:
    get:
      operationId: getOpenAPI
      summary: This file
      responses:
        "200": {description: OpenAPI 3.1., content: {application/yaml: {}}}
  /outages.csv:
    get:
      operationId: downloadOutages
      summary: Up to 100,000 outages as a table, newest first
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/area"
        - $ref: "#/components/parameters/feeder"
        - $ref: "#/components/parameters/cause"
        - $ref: "#/components/parameters/momentary"
      responses:
        "200": {description: Times are in the configured zone., content: {text/csv: {}}}
        default: {$ref: "#/components/responses/ErrorPage"}
  /report:
    get:
      operationId: getMonthlyReport
      summary: The monthly report
      parameters:
        - {name: month, in: query, description: Last month if left out., example: "2025-11", schema: {type: string, pattern: '^\d{4}-\d{2}$'}}
      responses:
        "200": {description: One file that needs no other., content: {text/html: {}}}
        default: {$ref: "#/components/responses/ErrorPage"}
  /runbook:
    get:
      operationId: getRunbook
      summary: What to do about each alert
      responses:
        "200": {description: Each alert's name is an anchor., content: {text/html: {}}}
  /maintenance.ics:
    get:
      operationId: getCalendar
      summary: The transformers' maintenance schedule
      responses:
        "200": {description: A calendar to subscribe to., content: {text/calendar: {}}}
        "503": {description: There is no snapshot yet., content: {text/plain: {}}}
  /metrics:
    get:
      operationId: getMetrics
      summary: The Prometheus series
      responses:
        "200": {description: The Prometheus text format., content: {text/plain: {}}}
        "503": {description: Too many scrapes are in flight., content: {text/plain: {}}}
  /healthz:
    get:
      operationId: getLiveness
      summary: Whether the process serves requests
      responses:
        "200": {description: It does., content: {text/plain: {}}}
  /readyz:
    get:
      operationId: getReadiness
      summary: Whether there is a snapshot, and messages are received and stored
      responses:
        "200": {description: The agent is ready., content: {text/plain: {}}}
        "503": {description: The reasons why it is not., content: {text/plain: {}}}
components:
  securitySchemes:
    basic: {type: http, scheme: basic, description: Needed only where http.web_config_file names users. Every route then answers 401 without it.}
  parameters:
    from: {name: from, in: query, description: "The earliest start: a date in the configured zone, or an RFC 3339 time.", example: "2025-01-01", schema: {type: string}}
    to: {name: to, in: query, description: "The last date, which is included, or the RFC 3339 time before which they began.", example: "2099-12-31", schema: {type: string}}
    area: {name: area, in: query, description: Only this area's., example: Hills, schema: {type: string}}
    feeder: {name: feeder, in: query, description: Only this feeder's., example: Sawmill, schema: {type: string}}
    cause: {name: cause, in: query, description: "Only this cause, in any letter case.", example: Tree, schema: {type: string}}
    momentary: {name: momentary, in: query, description: Momentary events as well., example: true, schema: {type: boolean, default: false}}
  responses:
    Error:
      description: A parameter that cannot be used (400), a name that the agent lacks (404), or a failure (500).
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Unavailable:
      description: There is no snapshot yet (JSON), or too many requests are in flight (text).
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}, text/plain: {}}
    ErrorPage:
      description: A page that says what went wrong, with the status 400, 404, 500 or 503.
      content: {text/html: {}}
  schemas:
    Error: {type: object, required: [error], properties: {error: {type: string}}}
    # The rest is written from the Go types by `go generate ./agent/web`.
    Action:
      type: object
      required: [sample_every_days, advice]
      properties:
        sample_every_days: {type: integer}
        advice: {type: string}
    Area:
      type: object
      required: [id, customers, customers_out, limits, status, index_status, basis, design, expected, observed_ytd, observed_12m, observed_last_year, watched_ratio, watched_ratio_last_year, projected, projected_p5, projected_p95, exceedance_probability, feeders, notes]
      properties:
        id: {type: string}
        customers: {type: integer}
        customers_out: {type: integer}
        limits: {$ref: "#/components/schemas/Limits"}
        status: {$ref: "#/components/schemas/Status"}
        index_status: {$ref: "#/components/schemas/IndexStatus"}
        basis: {$ref: "#/components/schemas/Basis"}
        design: {$ref: "#/components/schemas/Indices"}
        expected: {$ref: "#/components/schemas/Indices"}
        observed_ytd: {$ref: "#/components/schemas/Observed"}
        observed_12m: {$ref: "#/components/schemas/Observed"}
        observed_last_year: {$ref: "#/components/schemas/Observed"}
        watched_ratio: {type: number}
        watched_ratio_last_year: {type: number}
        projected: {$ref: "#/components/schemas/Indices"}
        projected_p5: {$ref: "#/components/schemas/Indices"}
        projected_p95: {$ref: "#/components/schemas/Indices"}
        exceedance_probability: {$ref: "#/components/schemas/Indices"}
        feeders: {type: integer}
        notes: {type: array, items: {type: string}}
    Basis: {type: string, enum: ["none", "design", "fleet", "short_history", "history"]}
    DGAStatus:
      type: object
      required: [level, reasons, o2_n2, age_years]
      properties:
        level: {type: integer}
        reasons: {type: array, items: {type: string}}
        o2_n2: {type: [number, "null"]}
        age_years: {type: [integer, "null"]}
    DataWarning:
      type: object
      required: [id, kind, asset, device, time, until, message, effect, remedy]
      properties:
        id: {type: string}
        kind: {$ref: "#/components/schemas/DataWarningKind"}
        asset: {type: string}
        device: {type: string}
        time: {type: string, format: date-time}
        until: {type: string, format: date-time}
        message: {type: string}
        effect: {type: string}
        remedy: {type: string}
    DataWarningKind: {type: string, enum: ["tie_left_closed", "nobody_interrupted", "long_outage", "clock_jump", "chatter", "near_match", "unclear_order", "start_unseen", "end_unseen", "assumed_planned", "unknown_device", "stale_device", "too_many_customers", "history_missing", "late_for_closed_period"]}
    Diagnosis:
      type: object
      required: [time, significant, likely_fault, duval_triangle, duval_pentagon, iec_ratios, rogers, rogers_three_ratio, key_gas, co2_co, not_measured, below_detection]
      properties:
        time: {type: string, format: date-time}
        significant: {type: boolean}
        likely_fault: {type: [string, "null"]}
        duval_triangle: {type: [string, "null"]}
        duval_pentagon: {type: [string, "null"]}
        iec_ratios: {type: [string, "null"]}
        rogers: {type: [string, "null"]}
        rogers_three_ratio: {type: [string, "null"]}
        key_gas: {type: [string, "null"]}
        rogers_finding: {type: string}
        rogers_three_ratio_finding: {type: string}
        key_gas_finding: {type: string}
        co2_co: {type: [number, "null"]}
        co2_co_finding: {type: string}
        disagreement: {type: string}
        not_measured: {type: array, items: {type: string}}
        below_detection: {type: array, items: {type: string}}
    Failure:
      type: object
      required: [kind, id, error]
      properties:
        kind: {type: string}
        id: {type: string}
        error: {type: string}
    Feeder:
      type: object
      required: [id, customers, limits, area, not_in_service, status, index_status, basis, design, expected, observed_ytd, observed_12m, observed_last_year, lifetime, projected, projected_p5, projected_p95, projected_sd, exceedance_probability, trips_left, zones, customers_out, open_devices, closed_ties, stale_devices, unknown_devices, unknown_device_count, last_heard, silent, watched_ratio, watched_ratio_last_year, silent_years, data_warnings, ongoing_outages, closed_through, notes]
      properties:
        id: {type: string}
        customers: {type: integer}
        limits: {$ref: "#/components/schemas/Limits"}
        area: {type: string}
        not_in_service: {type: boolean}
        status: {$ref: "#/components/schemas/Status"}
        index_status: {$ref: "#/components/schemas/IndexStatus"}
        basis: {$ref: "#/components/schemas/Basis"}
        design: {$ref: "#/components/schemas/Indices"}
        expected: {$ref: "#/components/schemas/Indices"}
        observed_ytd: {$ref: "#/components/schemas/Observed"}
        observed_12m: {$ref: "#/components/schemas/Observed"}
        observed_last_year: {$ref: "#/components/schemas/Observed"}
        lifetime: {$ref: "#/components/schemas/Lifetime"}
        projected: {$ref: "#/components/schemas/Indices"}
        projected_p5: {$ref: "#/components/schemas/Indices"}
        projected_p95: {$ref: "#/components/schemas/Indices"}
        projected_sd: {$ref: "#/components/schemas/Indices"}
        exceedance_probability: {$ref: "#/components/schemas/Indices"}
        trips_left: {type: [integer, "null"]}
        zones: {type: array, items: {$ref: "#/components/schemas/Zone"}}
        customers_out: {type: integer}
        open_devices: {type: array, items: {$ref: "#/components/schemas/OpenDevice"}}
        closed_ties: {type: array, items: {type: string}}
        stale_devices: {type: array, items: {type: string}}
        unknown_devices: {type: array, items: {$ref: "#/components/schemas/UnknownDevice"}}
        unknown_device_count: {type: integer}
        last_heard: {type: [string, "null"], format: date-time}
        silent: {type: boolean}
        watched_ratio: {type: number}
        watched_ratio_last_year: {type: number}
        silent_years: {type: number}
        data_warnings: {type: array, items: {$ref: "#/components/schemas/DataWarning"}}
        data_warning_counts: {type: object, additionalProperties: {type: integer}}
        ongoing_outages: {type: array, items: {$ref: "#/components/schemas/Outage"}}
        closed_through: {type: [string, "null"], format: date}
        notes: {type: array, items: {type: string}}
    GasReport:
      type: object
      required: [ppm, measured, limits_ppm, condition, alarm_condition, ppm_per_day, fast_gassing, moves, rates_per_day, steady_state, from_normal, from_current]
      properties:
        ppm: {type: [number, "null"]}
        measured: {type: [string, "null"], format: date-time}
        limits_ppm: {type: array, minItems: 3, maxItems: 3, items: {type: number}}
        condition: {type: [integer, "null"]}
        alarm_condition: {type: [integer, "null"]}
        ppm_per_day: {type: [number, "null"]}
        fast_gassing: {type: [boolean, "null"]}
        moves: {type: integer}
        rates_per_day: {type: [array, "null"], minItems: 4, maxItems: 4, items: {type: array, minItems: 4, maxItems: 4, items: {type: number}}}
        steady_state: {type: [array, "null"], minItems: 4, maxItems: 4, items: {type: number}}
        from_normal: {anyOf: [{$ref: "#/components/schemas/Prospect"}, {type: "null"}]}
        from_current: {anyOf: [{$ref: "#/components/schemas/Prospect"}, {type: "null"}]}
    IndexStatus:
      type: object
      required: [saifi, saidi]
      properties:
        saifi: {$ref: "#/components/schemas/Status"}
        saidi: {$ref: "#/components/schemas/Status"}
    Indices:
      type: object
      required: [saifi, saidi_h]
      properties:
        saifi: {type: [number, "null"]}
        saidi_h: {type: [number, "null"]}
    Journal:
      type: object
      required: [events]
      properties:
        events: {type: integer}
    Lifetime:
      type: object
      required: [trips, customer_interruptions]
      properties:
        trips: {type: integer}
        customer_interruptions: {type: integer}
    Limits:
      type: object
      required: [saifi, saidi_h]
      properties:
        saifi: {type: number}
        saidi_h: {type: number}
    Maintenance:
      type: object
      required: [due, due_interval, overdue, reason, gas, moves, last]
      properties:
        due: {type: [string, "null"], format: date-time}
        due_interval: {type: [array, "null"], minItems: 2, maxItems: 2, items: {type: string, format: date-time}}
        overdue: {type: boolean}
        reason: {type: string}
        gas: {type: [string, "null"]}
        moves: {type: integer}
        last: {type: [string, "null"], format: date-time}
        last_work: {type: string}
    Observed:
      type: object
      required: [saifi, saidi_h, maifi_e, customers, outages, unknown_durations, closed, late_outages, planned, without_major_events]
      properties:
        saifi: {type: [number, "null"]}
        saidi_h: {type: [number, "null"]}
        maifi_e: {type: [number, "null"]}
        customers: {type: integer}
        outages: {type: integer}
        unknown_durations: {type: integer}
        closed: {type: boolean}
        late_outages: {type: integer}
        planned: {$ref: "#/components/schemas/Indices"}
        without_major_events: {$ref: "#/components/schemas/Indices"}
    Omitted:
      type: object
      required: [transformers, unknown_feeders]
      properties:
        transformers: {type: integer}
        unknown_feeders: {type: integer}
    OpenDevice:
      type: object
      required: [device, since, since_known, lockout, planned, customers_out, overdue]
      properties:
        device: {type: string}
        since: {type: string, format: date-time}
        since_known: {type: boolean}
        lockout: {type: boolean}
        planned: {type: boolean}
        customers_out: {type: integer}
        overdue: {type: boolean}
    Outage:
      type: object
      required: [feeder, device, device_feeder, start, duration_s, customers, customer_hours, sustained, ongoing, planned, cause, date_only, ended_unseen, logged, live]
      properties:
        feeder: {type: string}
        device: {type: string}
        device_feeder: {type: string}
        start: {type: string, format: date-time}
        duration_s: {type: [number, "null"]}
        customers: {type: integer}
        customer_hours: {type: [number, "null"]}
        sustained: {type: boolean}
        ongoing: {type: boolean}
        planned: {type: boolean}
        cause: {type: string}
        date_only: {type: boolean}
        ended_unseen: {type: boolean}
        id: {type: string}
        event_id: {type: integer}
        ens_kwh: {type: [number, "null"]}
        logged: {type: boolean}
        live: {type: boolean}
        stated: {type: boolean}
        amended: {type: boolean}
        closed: {type: boolean}
        late: {type: boolean}
        not_learned: {type: boolean}
    OutageList:
      type: object
      required: [total, outages, causes]
      properties:
        total: {type: integer}
        outages: {type: array, items: {$ref: "#/components/schemas/Outage"}}
        causes: {type: array, items: {type: string}}
    Prospect:
      type: object
      required: [reliability, reliability_interval, availability, reaches_condition_4, days_to_threshold, days_to_threshold_interval, assumed, reaches_condition_4_assumed]
      properties:
        reliability: {type: object, description: By days ahead., required: ["30", "90", "180", "365"], additionalProperties: {type: number}}
        reliability_interval: {type: object, description: By days ahead., required: ["30", "90", "180", "365"], additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {type: number}}}
        availability: {type: object, description: By days ahead., required: ["30", "90", "180", "365"], additionalProperties: {type: number}}
        reaches_condition_4: {type: object, description: By days ahead., required: ["30", "90", "180", "365"], additionalProperties: {type: number}}
        days_to_threshold: {type: number}
        days_to_threshold_interval: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
        assumed: {type: boolean}
        reaches_condition_4_assumed: {type: boolean}
    Reject:
      type: object
      required: [time, topic, reason, payload]
      properties:
        time: {type: string, format: date-time}
        topic: {type: string}
        reason: {type: string}
        payload: {type: string}
    Sample:
      type: object
      required: [time, h2, ch4, c2h2, c2h4, c2h6, co, co2, o2, n2, tdcg]
      properties:
        time: {type: string, format: date-time}
        h2: {type: [number, "null"]}
        ch4: {type: [number, "null"]}
        c2h2: {type: [number, "null"]}
        c2h4: {type: [number, "null"]}
        c2h6: {type: [number, "null"]}
        co: {type: [number, "null"]}
        co2: {type: [number, "null"]}
        o2: {type: [number, "null"]}
        n2: {type: [number, "null"]}
        tdcg: {type: [number, "null"]}
    Sampling:
      type: object
      required: [next, sample_every_days, advice, reason, by_monitor, tdcg_table]
      properties:
        next: {type: string, format: date-time}
        sample_every_days: {type: integer}
        advice: {type: string}
        reason: {type: string}
        by_monitor: {type: boolean}
        tdcg_table: {anyOf: [{$ref: "#/components/schemas/Action"}, {type: "null"}]}
    Snapshot:
      type: object
      required: [time, timezone, journal, system, closed_through, areas, feeders, transformers, failures, unknown_feeders, omitted]
      properties:
        time: {type: string, format: date-time}
        timezone: {type: string}
        journal: {$ref: "#/components/schemas/Journal"}
        system: {anyOf: [{$ref: "#/components/schemas/Area"}, {type: "null"}]}
        closed_through: {type: [string, "null"], format: date}
        areas: {type: array, items: {$ref: "#/components/schemas/Area"}}
        feeders: {type: array, items: {$ref: "#/components/schemas/Feeder"}}
        transformers: {type: array, items: {$ref: "#/components/schemas/Transformer"}}
        failures: {type: array, items: {$ref: "#/components/schemas/Failure"}}
        unknown_feeders: {type: array, items: {$ref: "#/components/schemas/UnknownFeeder"}}
        omitted: {$ref: "#/components/schemas/Omitted"}
    Status: {type: string, enum: ["over", "heading_over", "at_risk", "unknown", "within"]}
    Transformer:
      type: object
      required: [id, samples, latest, limits, estimator, online, urgency, severity, sensor_failed, clock_wrong, tap_changer, replaced, retired, condition, alarm_condition, fast_gassing, new_acetylene, fault, diagnosis, status, reliability_now, reliability_now_interval, maintenance, sampling, gases, notes]
      properties:
        id: {type: string}
        samples: {type: integer}
        latest: {anyOf: [{$ref: "#/components/schemas/Sample"}, {type: "null"}]}
        limits: {type: string}
        estimator: {type: string}
        online: {type: boolean}
        urgency: {$ref: "#/components/schemas/Urgency"}
        severity: {type: number}
        sensor_failed: {type: boolean}
        clock_wrong: {type: boolean}
        tap_changer: {type: boolean}
        replaced: {type: [string, "null"], format: date-time}
        retired: {type: [string, "null"], format: date-time}
        condition: {type: [integer, "null"]}
        alarm_condition: {type: [integer, "null"]}
        fast_gassing: {type: [boolean, "null"]}
        new_acetylene: {type: [boolean, "null"]}
        fault: {type: [string, "null"]}
        diagnosis: {anyOf: [{$ref: "#/components/schemas/Diagnosis"}, {type: "null"}]}
        status: {anyOf: [{$ref: "#/components/schemas/DGAStatus"}, {type: "null"}]}
        reliability_now: {type: [number, "null"]}
        reliability_now_interval: {type: [array, "null"], minItems: 2, maxItems: 2, items: {type: number}}
        maintenance: {$ref: "#/components/schemas/Maintenance"}
        sampling: {anyOf: [{$ref: "#/components/schemas/Sampling"}, {type: "null"}]}
        gases: {type: object, additionalProperties: {$ref: "#/components/schemas/GasReport"}}
        notes: {type: array, items: {type: string}}
    UnknownDevice:
      type: object
      required: [device, events, last]
      properties:
        device: {type: string}
        events: {type: integer}
        last: {type: string, format: date-time}
    UnknownFeeder:
      type: object
      required: [id, events, latest]
      properties:
        id: {type: string}
        events: {type: integer}
        latest: {type: string, format: date-time}
    Urgency: {type: string, enum: ["act", "confirm", "plan", "unknown", "watch", "normal", "retired"]}
    Zone:
      type: object
      required: [device, customers, trips, watched_years, unwatched_trips, design_failure_rate, failure_rate, design_restoration_h, restoration_h, repair_rate, projected]
      properties:
        device: {type: string}
        customers: {type: integer}
        trips: {type: integer}
        watched_years: {type: number}
        unwatched_trips: {type: integer}
        design_failure_rate: {type: number}
        failure_rate: {type: number}
        design_restoration_h: {type: [number, "null"]}
        restoration_h: {type: [number, "null"]}
        repair_rate: {type: [number, "null"]}
        projected: {$ref: "#/components/schemas/Indices"}
