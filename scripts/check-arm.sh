#!/usr/bin/env bash
# Builds korselt for 64-bit ARM Linux and runs it under QEMU: the kernels' tests, and then the command
# beside this machine's release build. That shows that the NEON code is right, not how fast it is.
set -euo pipefail
cd "$(dirname "$0")/.."
target=aarch64-unknown-linux-gnu
native=${KORSELT:-target/release/korselt}
qemu=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
arm=("${qemu[@]}" "target/oldest/$target/debug/korselt")

fail() {
    echo "check-arm: $*" >&2
    exit 1
}

# Runs a command of korselt on both machines, and compares what they print.
same() {
    local here there
    here=$("$native" "$@" 2>/dev/null) || fail "$*: failed on this machine"
    there=$("${arm[@]}" "$@" 2>/dev/null) || fail "$*: failed on ARM"
    [[ -n $here && $here == "$there" ]] || fail "$*: ARM prints something else"
}

for program in aarch64-linux-gnu-gcc qemu-aarch64; do
    command -v "$program" >/dev/null || fail "$program is not installed"
done
[[ -x $native ]] || fail "there is no $native: run cargo build --release"

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=${qemu[*]}
# Full optimisation would take longer than it saves under emulation.
options=(--quiet --locked --target "$target" --config profile.dev.opt-level=0)
for package in korselt crypto-bigint dashu-int; do
    options+=(--config "profile.dev.package.$package.opt-level=1")
done
scripts/toolchains.sh oldest cargo test "${options[@]}" --no-default-features --lib kernel::
scripts/toolchains.sh oldest cargo build "${options[@]}"

[[ $("${arm[@]}" primes 10 --verbose 2>&1) == *'back end: neon'* ]] || fail 'auto does not choose neon'

for method in order sieve; do
    same census 1e7 --bases 2,3 --list --method "$method"
done
same census 1e10
same census 1e7 --kinds lucas,strong-lucas --list
# Across 2^50, where the word kernels leave plain doubles.
same census 2^50+1e6 --from 2^50-1e6 --kinds fermat,lucas,prime
same test 2^521-1 2^1279-1 --rounds 5 --method miller-rabin

# The tests of the command hold the release build's output for these against an independent program.
same generate --bits 1024 --count 9 --seed 1
same generate --bits 521 --count 3 --seed 5
same generate --bits 521 --count 3 --seed 5 --backend portable
same generate --rsa --bits 512 --count 5 --seed 7
same generate --rsa --bits 200 --count 5 --seed 7 --exponent 105
same generate --safe --bits 256 --count 3 --seed 9
same generate --safe --bits 65 --count 10 --seed 9
same generate --bits 300 --mod 2^127-1:1,5,6 --count 5 --seed 22
same prove 2^255-19 2^414-17 --seed 5
same prove 2^255-19 2^414-17 --seed 5 --format pari
same census 1e11 --kinds fermat+lucas --bases 104,121 --list
same rsa --bits 1024 --count 3 --seed 11
same rsa --bits 1030 --seed 12 --exponent 3
same dh --bits 1024 --seed 13
echo 'check-arm: the kernels pass on ARM, and the command prints the same there'
