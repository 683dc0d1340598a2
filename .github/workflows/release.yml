# Builds and tries the files of a release, and keeps them with the run. It publishes nothing.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  packages:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v5
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: git config --global --add safe.directory "$PWD"
      - run: .ci/run install_tools
      - run: scripts/release.sh
      - uses: actions/upload-artifact@v4
        with:
          name: korselt
          path: target/dist
          if-no-files-found: error
