#!/usr/bin/env bash
# Builds and runs korselt with the oldest Rust that Cargo.toml allows, and type-checks it for macOS
# on ARM and for Windows on x86-64.
set -euo pipefail
cd "$(dirname "$0")/.."

# Without optimisation, which is most of the time of a build.
scripts/toolchains.sh oldest cargo build --quiet --locked --config profile.dev.opt-level=0
# Pomerance, Selfridge and Wagstaff (1980) count 43 Carmichael numbers up to 10^6.
if [[ $(target/oldest/debug/korselt census 1e6 | tail -n 1) != carmichael,,1,1000000,43 ]]; then
    echo 'check-platforms: the build with the oldest Rust counts wrongly' >&2
    exit 1
fi

RUSTFLAGS='-D warnings' scripts/toolchains.sh cross cargo check --quiet --locked \
    --target aarch64-apple-darwin --target x86_64-pc-windows-msvc
echo 'check-platforms: the oldest Rust builds it, and it type-checks for macOS and Windows'
