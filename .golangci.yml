version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - lll
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    lll:
      line-length: 120
      tab-width: 4
    errcheck:
      exclude-functions:
        # Messages to a terminal or a buffer, and files that were only read, have no error worth acting on.
        - fmt.Fprintf
        - fmt.Fprintln
        - (*os.File).Close
        - (*github.com/xuri/excelize/v2.File).Close
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
