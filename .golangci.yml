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
          list-mode: lax
          allow:
            - github.com/marcaudit/marcaudit/internal/text
            - github.com/marcaudit/marcaudit/templates
          deny:
            - pkg: github.com/marcaudit/marcaudit/
        marc:
          files: ['${base-path}/marc/**', '!$test']
          list-mode: lax
          allow:
            - github.com/marcaudit/marcaudit/internal/text
          deny:
            - pkg: github.com/marcaudit/marcaudit/
        dialect:
          files: ['${base-path}/internal/dialect/**', '!$test']
          list-mode: lax
          allow:
            - github.com/marcaudit/marcaudit/internal/dialect
            - github.com/marcaudit/marcaudit/internal/text
            - github.com/marcaudit/marcaudit/marc
          deny:
            - pkg: github.com/marcaudit/marcaudit/
        audit:
          files: ['${base-path}/audit/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/harvest
            - pkg: github.com/marcaudit/marcaudit/report
            - pkg: github.com/marcaudit/marcaudit/internal/view
        harvest:
          files: ['${base-path}/harvest/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/audit
            - pkg: github.com/marcaudit/marcaudit/report
            - pkg: github.com/marcaudit/marcaudit/internal/view
        report:
          files: ['${base-path}/report/**', '${base-path}/internal/view/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/harvest
        stages:
          files: ['${base-path}/audit/**', '${base-path}/harvest/**', '${base-path}/report/**', '${base-path}/internal/view/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/internal/config
        kit:
          files: ['${base-path}/audit/internal/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/audit$
        families:
          files: ['${base-path}/audit/internal/**', '!${base-path}/audit/internal/rules/rules.go', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/audit/internal/rules
        # The engine makes local rules from the settings, and reaches every other family through the list.
        engine:
          files: ['${base-path}/audit/*.go', '!$test']
          list-mode: lax
          allow:
            - github.com/marcaudit/marcaudit/audit/internal/rules/local
          deny:
            - pkg: github.com/marcaudit/marcaudit/audit/internal/rules/
        # Only the packages named here may reach the database, so nothing that check imports can.
        no-database:
          files: ['$all', '!${base-path}/cmd/**', '!${base-path}/scripts/**', '!${base-path}/internal/demo/**', '!${base-path}/internal/desk/**', '!${base-path}/internal/job/**', '!${base-path}/internal/service/**', '!${base-path}/internal/wiring/**', '!${base-path}/internal/store/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/internal/job
            - pkg: github.com/marcaudit/marcaudit/internal/service
            - pkg: github.com/marcaudit/marcaudit/internal/wiring
            - pkg: github.com/marcaudit/marcaudit/internal/store
            - pkg: github.com/marcaudit/marcaudit/internal/demo
            - pkg: github.com/marcaudit/marcaudit/internal/desk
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
            - pkg: github.com/marcaudit/marcaudit/internal/demo
            - pkg: github.com/marcaudit/marcaudit/internal/desk
        desk:
          files: ['${base-path}/internal/desk/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/internal/service
            - pkg: github.com/marcaudit/marcaudit/internal/wiring
            - pkg: github.com/marcaudit/marcaudit/internal/demo
        service:
          files: ['${base-path}/internal/service/**', '!$test']
          deny:
            - pkg: github.com/marcaudit/marcaudit/internal/wiring
            - pkg: github.com/marcaudit/marcaudit/internal/demo
            - pkg: github.com/marcaudit/marcaudit/internal/desk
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
