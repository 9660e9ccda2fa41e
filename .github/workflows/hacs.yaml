name: HACS

on:
  push:
  pull_request:
  schedule:
    - cron: "23 4 * * 1"

permissions: {}

jobs:
  hacs:
    runs-on: ubuntu-latest
    steps:
      - uses: hacs/action@main
        with:
          category: integration
