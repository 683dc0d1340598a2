#!/usr/bin/env bash
# Tries a built korselt as its users would, in an empty folder: a census, `-o`, a run that is killed
# and resumed, keys, a random prime, the manual page, and files as Notepad saves them.
#
#   try-command.sh [EMULATOR...] /full/path/to/korselt
set -euo pipefail
korselt=("$@")
work=$(mktemp -d)
trap 'cd /; rm -rf "$work"' EXIT
cd "$work"

fail() {
    echo "try-command: ${korselt[*]}: $*" >&2
    exit 1
}

# Succeeds if a census to $1 was killed after it had saved some work, and before its end.
is_killed() {
    local id
    "${korselt[@]}" census "$1" --dir "run-$1" --threads 1 --quiet >/dev/null &
    id=$!
    while kill -0 "$id" && [[ -z $(find "run-$1" -name '*.journal' -size +1) ]]; do
        sleep 0.1
    done
    kill -KILL "$id" && ! wait "$id" && [[ ! -f run-$1/counts.csv ]]
} 2>/dev/null

# Pomerance, Selfridge and Wagstaff (1980) count 646 Carmichael numbers up to 10^9.
"${korselt[@]}" census 1e9 -o 'my counts.csv'
grep -qx 'carmichael,,1,1000000000,646' 'my counts.csv' || fail 'the census is wrong'
"${korselt[@]}" tables --max 1e7 -o tables.csv
grep -q ',reproduced$' tables.csv || fail 'no table is reproduced'

# The first bound that takes long enough is used. The counts of base 2 are those of OEIS A055550.
for row in 100000000000,38975 1000000000000,101629 10000000000000,264239 100000000000000,687007 ''; do
    [[ -n $row ]] || fail 'no run could be killed'
    is_killed "${row%,*}" && break
done
"${korselt[@]}" census "${row%,*}" --dir "run-${row%,*}" --quiet >resumed.csv
grep -qx "fermat,2,1,$row" resumed.csv || fail 'a resumed run counts wrongly'

# The digest is that of reference-generator.py's keys.
"${korselt[@]}" rsa --bits 1024 --count 3 --seed 11 -o keys.pem 2>warnings || fail "$(<warnings)"
[[ $(openssl dgst -sha256 -r keys.pem) == 11992c538148bf550dc7d5d068f13a0b* ]] || fail 'the seeded keys differ'

"${korselt[@]}" generate --bits 1024 --hex -o prime.txt
openssl prime -hex "$(cut -c3- prime.txt)" | grep -q ' is prime$' || fail 'OpenSSL finds no prime'

"${korselt[@]}" completions bash -o korselt.bash
bash -n korselt.bash
"${korselt[@]}" man -o korselt.1
grep -q '^\.SH CENSUS' korselt.1 || fail 'the manual page has no census'

printf '\xef\xbb\xbf97\r\n561' >utf-8.txt
printf '\xff\xfe%s\0%s\0\r\0\n\0%s\0%s\0%s\0' 9 7 5 6 1 >utf-16.txt
for file in utf-8.txt utf-16.txt; do
    [[ $("${korselt[@]}" factor --input "$file" --format plain) == $'97: 97\n561: 3 11 17' ]] ||
        fail "$file is misread"
done
echo "try-command: ${korselt[*]} works"
