#!/usr/bin/env bash
# Builds all that a release hands out, into target/dist, and tries each file outside the checkout with
# no Rust on the path. It publishes nothing. It runs on x86-64 Linux, after `.ci/run install_tools`.
#
#   release.sh [x86_64] [aarch64] [windows]     by default, all three
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
dist=$checkout/target/dist built=$checkout/target/cross tools=$checkout/target/packaging
version=$(sed -n 's/^version = "\(.*\)"$/\1/p' "$checkout/Cargo.toml")
qemu=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1

fail() {
    echo "release: $*" >&2
    exit 1
}

# Everything is built from the source distribution, which shows that it is complete.
build() {
    (cd "$tools/source" && PATH=$tools/bin:$PATH "$checkout/scripts/toolchains.sh" cross "$@")
}

without_rust() {
    local folder folders path=
    IFS=: read -ra folders <<<"$PATH"
    for folder in "${folders[@]}"; do
        [[ -e $folder/cargo || -e $folder/rustc ]] || path+=${path:+:}$folder
    done
    PATH=$path "$@"
}

source_distribution() {
    python3 -m venv "$tools"
    "$tools/bin/pip" install --quiet maturin==1.16.0 cargo-zigbuild==0.24.1 ziglang==0.17.1 auditwheel twine
    (cd "$checkout" && "$tools/bin/maturin" sdist --out "$dist")
    "$tools/bin/twine" check --strict "$dist/korselt-$version.tar.gz"
    tar -xzf "$dist/korselt-$version.tar.gz" -C "$work"
    # Only files that differ get a new time, so that Cargo builds neither too much nor too little.
    rsync --recursive --checksum --delete "$work/korselt-$version/" "$tools/source"
}

# Fills the folder $1 with the program $2 and its papers. The other arguments are the program's emulator.
gather() {
    mkdir -p "$1/completions"
    cp "$2" "$checkout"/{README.md,CHANGELOG.md,LICENSE-APACHE,LICENSE-MIT} "$1"
    cp -r "$checkout/docs" "$1"
    "${@:3}" "$2" man >"$1/korselt.1"
    for shell in bash fish powershell zsh; do
        "${@:3}" "$2" completions "$shell" >"$1/completions/korselt.$shell"
    done
    grep -q '^\.SH CENSUS' "$1/korselt.1" || fail "the manual page of $1 has no census"
    bash -n "$1/completions/korselt.bash"
}

# Builds the wheel and the archive for the processor $1. The other arguments are its emulator.
linux() {
    local target=$1-unknown-linux-gnu name=korselt-$version-$1-linux glibc
    build maturin build --quiet --release --zig --compatibility manylinux2014 --target "$target" --out "$dist"
    wheel=$dist/korselt-$version-cp39-abi3-manylinux2014_$1.manylinux_2_17_$1.whl
    "$tools/bin/twine" check --strict "$wheel"
    "$tools/bin/auditwheel" show "$wheel" | tr '\n' ' ' | grep -qE "tag: +\"manylinux_2_17_$1\"" ||
        fail "auditwheel does not accept $wheel"

    CARGO_PROFILE_RELEASE_STRIP=true build cargo zigbuild --quiet --release --locked --target "$target.2.17" --target-dir "$built/command"
    gather "$name" "$built/command/$target/release/korselt" "${@:2}"
    glibc=$(readelf --version-info "$name/korselt" | grep -o 'GLIBC_[0-9.]*' | sort -V | tail -n 1)
    sort -CV <<<"$glibc"$'\nGLIBC_2.17' || fail "$name needs $glibc"
    tar -czf "$dist/$name.tar.gz" --owner 0 --group 0 --remove-files "$name"
    tar -xzf "$dist/$name.tar.gz"
    without_rust "$checkout/scripts/try-command.sh" "${@:2}" "$work/$name/korselt"
}

x86_64() {
    linux x86_64
    python3 -m venv venv
    local -x PATH=$work/venv/bin:$PATH
    without_rust pip install --quiet --no-index "$wheel"
    without_rust "$checkout/scripts/try-command.sh" "$work/venv/bin/korselt"
    without_rust pip install --quiet --requirement "$checkout/python/tests/requirements.txt"
    without_rust pytest --quiet -p no:cacheprovider "$checkout/python/tests"
    without_rust jupyter execute "$checkout/python/examples/liars.ipynb"
    mypy --strict --package korselt
    python -m mypy.stubtest korselt
}

aarch64() {
    linux aarch64 "${qemu[@]}"
    python3 -m zipfile --extract "$wheel" arm-packages
    PYTHONPATH=$work/arm-packages without_rust "$checkout/scripts/try-command.sh" \
        "${qemu[@]}" "$checkout/target/toolchains/arm-python/bin/python3.9" -m korselt
}

windows() {
    local target=x86_64-pc-windows-gnu name=korselt-$version-x86_64-windows
    local -x WINEPREFIX=$work/wine WINEDEBUG=-all WINEPATH=$work/stand-in
    # conda-forge has no standard library for this target, so Cargo builds one.
    CARGO_PROFILE_RELEASE_STRIP=true RUSTC_BOOTSTRAP=1 \
        build cargo build --quiet --release --locked -Zbuild-std --target "$target"
    # Wine 8 lacks the library that Windows has for random bytes. This stand-in stays out of the archive.
    mkdir stand-in
    x86_64-w64-mingw32-gcc -shared -o stand-in/bcryptprimitives.dll -x c - -ladvapi32 <<'C'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE to, SIZE_T size) { return SystemFunction036(to, size); }
C
    wineboot --init >/dev/null 2>&1
    gather "$name" "$built/$target/release/korselt.exe" wine
    python3 -m zipfile --create "$dist/$name.zip" "$name"
    python3 -m zipfile --extract "$dist/$name.zip" unpacked
    without_rust "$checkout/scripts/try-command.sh" wine "$work/unpacked/$name/korselt.exe"
    wineserver --wait
}

(($#)) || set -- x86_64 aarch64 windows
for part in "$@"; do
    [[ $part =~ ^(x86_64|aarch64|windows)$ ]] || fail "'$part' is not x86_64, aarch64 or windows"
done
for program in openssl qemu-aarch64 readelf rsync wine x86_64-w64-mingw32-gcc; do
    command -v "$program" >/dev/null || fail "$program is not installed"
done
cd "$work"
source_distribution
for part in "$@"; do
    "$part"
done
(cd "$dist" && sha256sum korselt-"$version"* | tee SHA256SUMS)
