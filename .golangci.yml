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
        ground:
          files: ['${base-path}/internal/text/**', '${base-path}/internal/retry/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/marc
            - pkg: github.com/marcaudit/marcaudit/audit
            - pkg: github.com/marcaudit/marcaudit/harvest
            - pkg: github.com/marcaudit/marcaudit/report
            - pkg: github.com/marcaudit/marcaudit/internal/dialect
            - pkg: github.com/marcaudit/marcaudit/internal/config
            - pkg: github.com/marcaudit/marcaudit/internal/job
            - pkg: github.com/marcaudit/marcaudit/internal/service
            - pkg: github.com/marcaudit/marcaudit/internal/wiring
            - pkg: github.com/marcaudit/marcaudit/internal/store
        marc:
          files: ['${base-path}/marc/**', '${base-path}/internal/dialect/**', '!$test']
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
        report:
          files: ['${base-path}/report/**', '${base-path}/internal/view/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/harvest
        stages:
          files: ['${base-path}/marc/**', '${base-path}/audit/**', '${base-path}/harvest/**', '${base-path}/report/**', '${base-path}/internal/dialect/**', '${base-path}/internal/view/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/internal/config
            - pkg: github.com/marcaudit/marcaudit/internal/job
            - pkg: github.com/marcaudit/marcaudit/internal/service
            - pkg: github.com/marcaudit/marcaudit/internal/wiring
            - pkg: github.com/marcaudit/marcaudit/internal/store
        kit:
          files: ['${base-path}/audit/internal/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/audit$
        families:
          files: ['${base-path}/audit/internal/**', '!${base-path}/audit/internal/rules/rules.go', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/audit/internal/rules
        engine:
          files: ['${base-path}/audit/*.go', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/audit/internal/rules/link
            - pkg: github.com/marcaudit/marcaudit/audit/internal/rules/number
            - pkg: github.com/marcaudit/marcaudit/audit/internal/rules/series
        no-database:
          files: ['${base-path}/internal/check/**', '${base-path}/internal/config/**', '${base-path}/internal/terminal/**', '${base-path}/internal/probe/**', '${base-path}/internal/input/**', '${base-path}/internal/institutions/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/internal/job
            - pkg: github.com/marcaudit/marcaudit/internal/service
            - pkg: github.com/marcaudit/marcaudit/internal/wiring
            - pkg: github.com/marcaudit/marcaudit/internal/store
        store:
          files: ['${base-path}/internal/store/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/internal/config
            - pkg: github.com/marcaudit/marcaudit/internal/job
            - pkg: github.com/marcaudit/marcaudit/internal/service
            - pkg: github.com/marcaudit/marcaudit/internal/wiring
        jobs:
          files: ['${base-path}/internal/job/**', '!${base-path}/internal/job/jobtest/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/internal/service
            - pkg: github.com/marcaudit/marcaudit/internal/wiring
        sql:
          files: ['$all', '!${base-path}/internal/store/**', '!${base-path}/internal/job/jobtest/**', '!$test']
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
