#!/usr/bin/env bash
# Installs or uses the tools that the checks for other platforms and the release need. They come from
# conda-forge, through micromamba, and live in target/toolchains.
#
#   toolchains.sh install
#   toolchains.sh NAME COMMAND...     runs the command with that toolchain first on the path
#
# `oldest` is the Rust that Cargo.toml names, and `cross` the one that builds a release.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
home=$checkout/target/toolchains
oldest=$(sed -n 's/^rust-version = "\(.*\)"$/\1/p' "$checkout/Cargo.toml")

# Rust comes without its dependencies, which are a second C compiler and its libraries.
rust() {
    echo --no-deps "rust=$1" rust-std-{x86_64,aarch64}-unknown-linux-gnu="$1"
}

declare -A requests=(
    [oldest]=$(rust "$oldest")
    [cross]="$(rust 1.94.0) $(echo rust-{src,std-aarch64-apple-darwin,std-x86_64-pc-windows-msvc}=1.94.0)"
    [arm-python]='--platform linux-aarch64 python=3.9'
    [actionlint]='--no-deps actionlint=1.7.12'
)

fail() {
    echo "toolchains: $*" >&2
    exit 1
}

is_installed() {
    [[ -f $home/$1/installed && $(<"$home/$1/installed") == "${requests[$1]}" ]]
}

install() {
    local request
    is_installed "$1" && return
    command -v micromamba >/dev/null || fail 'micromamba is not installed'
    read -ra request <<<"${requests[$1]}"
    rm -rf "${home:?}/$1"
    micromamba create --yes --quiet --no-pyc --prefix "$home/$1" --channel conda-forge "${request[@]}"
    echo "${requests[$1]}" >"$home/$1/installed"
}

if [[ $* == install ]]; then
    for name in "${!requests[@]}"; do
        install "$name"
    done
elif (($# > 1)) && [[ -v requests[$1] ]]; then
    is_installed "$1" || fail "$1 is missing: run scripts/toolchains.sh install"
    export PATH=$home/$1/bin:$PATH CARGO_TARGET_DIR=$checkout/target/$1 CARGO_INCREMENTAL=0
    exec "${@:2}"
else
    fail "usage: toolchains.sh install, or toolchains.sh NAME COMMAND..., where NAME is one of: ${!requests[*]}"
fi
