version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - misspell
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usetesting
  settings:
    errcheck:
      # Text for a person: a failed write to a terminal or a buffer has no one to tell.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    misspell:
      ignore-rules: [mosquitto]
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # Files that were written are closed with a check; a deferred Close only releases.
      - linters: [errcheck]
        source: '^\s*defer .*\.Close\(\)$'
      # These names are deprecated for other programs, and not for the package that they were made for.
      - linters: [staticcheck]
        path: agent/export/influx/
        text: exported only for the InfluxDB writer
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  build-tags: [packaging]
  allow-parallel-runners: true
