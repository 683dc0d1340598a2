#!/usr/bin/env bash
# Installs korselt outside the checkout, from its package and from a git URL, and runs both copies.
# The git copy is that of the last commit.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The two builds share their dependencies, and nothing with the checkout.
export CARGO_TARGET_DIR=$work/target
# Optimisation is most of the time of a build, and the other checks run the optimised one.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16

fail() {
    echo "check-install: $*" >&2
    exit 1
}

command -v openssl >/dev/null || fail 'openssl is not installed'

cd "$checkout"
cargo package --quiet --locked --allow-dirty --no-verify
crate=$(echo "$CARGO_TARGET_DIR"/package/korselt-*.crate)
size=$(wc -c <"$crate")
((size < 1000000)) || fail "the package has $size bytes, which is not under 1 MB"
mkdir "$work/unpacked"
tar -xzf "$crate" -C "$work/unpacked" --strip-components 1
for file in LICENSE-APACHE LICENSE-MIT README.md $(git ls-files data); do
    [[ -f $work/unpacked/$file ]] || fail "the package lacks $file"
done

cd "$work"
cargo install --quiet --locked --path unpacked --root from-package
rm -r unpacked
cargo install --quiet --locked --git "file://$checkout" --root from-git
"$checkout/scripts/try-command.sh" "$work/from-package/bin/korselt"
"$checkout/scripts/try-command.sh" "$work/from-git/bin/korselt"
echo "check-install: the package ($size bytes) and the git URL both install and run"
