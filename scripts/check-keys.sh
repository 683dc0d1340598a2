#!/usr/bin/env bash
# Has OpenSSL and OpenSSH judge fresh keys and groups. Usage: check-keys.sh [BINARY]
set -euo pipefail
korselt=$(realpath "${1:-$(dirname "$0")/../target/release/korselt}")
for tool in openssl ssh-keygen "$korselt"; do
    command -v "$tool" >/dev/null || { echo "check-keys.sh needs $tool" >&2; exit 1; }
done
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# expect TEXT COMMAND...: the command succeeds and prints TEXT.
expect() {
    local output
    if ! output=$("${@:2}" 2>&1) || [[ $output != *"$1"* ]]; then
        printf '%s\ndid not print "%s", but:\n%s\n' "${*:2}" "$1" "$output" >&2
        exit 1
    fi
}

echo 'a message' >message
while read -r bits options; do
    # shellcheck disable=SC2086 # the options are several words
    expect '' "$korselt" rsa --bits "$bits" $options --force -o key.pem --public public.pem
    expect 600 stat -c %a key.pem
    expect 'Key is valid' openssl pkey -in key.pem -check -noout
    expect "($bits bit, 2 primes)" openssl pkey -in key.pem -text -noout
    openssl pkey -in key.pem -pubout | cmp - public.pem
    openssl dgst -sha256 -sign key.pem -out signature message
    expect 'Verified OK' openssl dgst -sha256 -verify public.pem -signature signature message
    expect "$(ssh-keygen -y -f key.pem)" ssh-keygen -i -m PKCS8 -f public.pem
    echo "OpenSSL and OpenSSH take an RSA key of $bits bits $options"
done <<'KEYS'
1024 --exponent 3
1024 --safe
1026
2048
2048 --backend portable
2050 --exponent 2^255+95
3072
KEYS

for bits in 1024 1031; do
    expect '' "$korselt" dh --bits "$bits" -o group.pem
    expect 'appear to be ok' openssl dhparam -in group.pem -check -noout
    expect "($bits bit)" openssl dhparam -in group.pem -text -noout
    openssl genpkey -paramfile group.pem -out private.pem
    expect 'Key is valid' openssl pkey -in private.pem -check -noout
    echo "OpenSSL takes a group of $bits bits"
done

# With the generator struck out, ssh-keygen chooses one by its own rule, and must choose ours.
expect '' "$korselt" dh --bits 1024 --count 3 --format moduli -o moduli
awk '{ $6 = 0; print }' moduli >unknown
for input in moduli unknown; do
    expect 'Found 3 safe primes' ssh-keygen -M screen -f "$input" "$input.kept"
    diff <(cut -d' ' -f2,3,5- moduli) <(cut -d' ' -f2,3,5- "$input.kept")
done
echo 'ssh-keygen keeps the moduli, and chooses the same generator'
