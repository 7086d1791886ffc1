version: "2"
run:
  tests: true
  allow-parallel-runners: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    # Imports point one way; see docs/architecture.md.
    depguard:
      rules:
        marc:
          files: ['${base-path}/marc/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/audit
            - pkg: github.com/marcaudit/marcaudit/harvest
            - pkg: github.com/marcaudit/marcaudit/report
        audit:
          files: ['${base-path}/audit/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/harvest
            - pkg: github.com/marcaudit/marcaudit/report
        harvest:
          files: ['${base-path}/harvest/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/audit
            - pkg: github.com/marcaudit/marcaudit/report
        stages:
          files: ['${base-path}/marc/**', '${base-path}/audit/**', '${base-path}/harvest/**', '${base-path}/report/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/internal/config
            - pkg: github.com/marcaudit/marcaudit/internal/pipeline
            - pkg: github.com/marcaudit/marcaudit/internal/store
        sql:
          files: ['$all', '!${base-path}/internal/store/**', '!$test']
          deny:
            - pkg: database/sql
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/marcaudit/marcaudit
