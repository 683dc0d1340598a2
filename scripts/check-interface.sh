#!/usr/bin/env bash
# Has cargo-semver-checks confirm that the library still offers all that the last release did.
set -euo pipefail
cd "$(dirname "$0")/.."
release=5cac3cb
PATH=$PWD/target/tools/bin:$PATH

fail() {
    echo "check-interface: $*" >&2
    exit 1
}

git cat-file -e "$release^{commit}" || fail "this clone lacks the release $release: fetch the whole history"
# The tool has some 500 crates, and runs for too short a time to be worth optimising.
CARGO_PROFILE_DEV_DEBUG=0 cargo install --quiet --debug --locked --root target/tools cargo-semver-checks@0.51.0
# The feature cli adds only hidden items. A folder of its own keeps the check from waiting for other builds.
CARGO_TARGET_DIR=$PWD/target/interface cargo semver-checks --package korselt --only-explicit-features \
    --baseline-rev "$release" --release-type minor
echo "check-interface: the library keeps the interface of $release"
