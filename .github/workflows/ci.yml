name: CI
on:
  push:
    branches: [main]
  pull_request:
  workflow_call:
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - name: Install what the tests use
        run: sudo apt-get update && sudo apt-get install -y zsh fish podman runc busybox-static postgresql
      - run: .ci/run
  audit:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: npx -y "deno@$(jq -r .optionalDependencies.deno package.json)" task audit
