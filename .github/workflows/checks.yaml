name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
          # The upgrade test takes the last release from the history.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - uses: actions/setup-go@v5
        with:
          go-version-file: test/harness/kubernetes/go.mod
          cache: false
      - uses: actions/cache@v4
        with:
          path: ~/.cache/gpu-runtime
          key: harness-${{ hashFiles('test/harness/*/go.mod', 'test/harness/tools.ts') }}
      - name: Put Metacontroller on PATH
        run: |
          container=$(docker create metacontrollerio/metacontroller:v4.17.2)
          sudo docker cp "$container:/usr/bin/metacontroller" /usr/local/bin/
      # The tests that run real containers need root.
      - run: sudo env "PATH=$PATH" "HOME=$HOME" .ci/run
      - name: Check that the committed bundle is the one that was just built
        run: git diff --exit-code manifests/hooks
