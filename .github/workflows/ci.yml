name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm # Debian, whose Chromium is an ordinary package.
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        versions: [newest, lowest]
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run ${{ matrix.versions }}
