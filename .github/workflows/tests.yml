# Runs the README's test command on real Linux, macOS and Windows machines. `.ci/run` has the fuller checks.
name: Tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    env:
      CI: ""  # With this empty, the tests that need JACK or PulseAudio skip instead of failing.
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # One test reads the history of the released files.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - if: runner.os != 'Windows'
        run: python3 -m venv .venv && .venv/bin/pip install --prefer-binary -e ".[dev]" && .venv/bin/pytest
      - if: runner.os == 'Windows'
        shell: powershell
        run: py -m venv .venv; .venv\Scripts\pip install --prefer-binary -e ".[dev]"; .venv\Scripts\pytest
