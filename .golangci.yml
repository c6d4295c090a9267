version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - forbidigo
    - gochecknoinits
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - wastedassign
  settings:
    forbidigo:
      forbid:
        - pattern: ^floats\.Sum$
          msg: its rounding depends on alignment; use vec.Sum
    gocritic:
      enabled-checks:
        - initClause # a call hidden in the header of an if or a switch
    errcheck:
      exclude-functions:
        # Progress lines, and buffered writers whose Flush is checked.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
  exclusions:
    rules:
      - linters: [forbidigo]
        path: _test\.go$
      # Only the assembly reads these, which the linter cannot see.
      - linters: [unused]
        path: ^link_constants\.go$
      # Closing what was only read cannot lose anything.
      - linters: [errcheck]
        source: 'defer \w+\.Close\(\)'
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
