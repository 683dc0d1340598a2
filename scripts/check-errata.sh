#!/usr/bin/env bash
# Asks PARI/GP for a second opinion on each erratum of data/errata.csv. Needs Debian's pari-gp.
#
#   check-errata.sh [KORSELT]
set -euo pipefail

root=$(dirname "${BASH_SOURCE[0]}")/..
korselt=${1:-$root/target/release/korselt}
list=$(mktemp)
trap 'rm -f "$list"' EXIT

fail() {
    echo "check-errata: $1" >&2
    exit 1
}

command -v "$korselt" >/dev/null || fail "$korselt is missing"
command -v gp >/dev/null || fail "gp is missing"

# Succeeds if PARI/GP finds the expression true.
holds() {
    [[ $(gp --quiet --fast -s 200M <<GP
strong(n, b) = my(s = valuation(n - 1, 2), x = Mod(b, n)^((n - 1) >> s)); x == 1 || sum(i = 0, s - 1, x^2^i == -1);
frobenius(n, p, q) = my(e = kronecker(p^2 - 4 * q, n)); e && gcd(n, 2 * q) == 1 && Mod(Mod(1, n) * x, x^2 - p * x + q)^(n - e) == if(e == 1, 1, q);
print($1)
GP
    ) == 1 ]]
}

while IFS=, read -r claim published correct disputed _; do
    if [[ $disputed == true ]]; then
        continue # No definition can show that a count is too high.
    elif [[ $claim =~ ^first\ failure\ of\ ([0-9\ ]+)$ ]]; then
        bases=${BASH_REMATCH[1]// /,}
        holds "$correct < $published && !isprime($correct) && vecmin([strong($correct, b) | b <- [$bases]])" ||
            fail "$claim: $correct is no earlier failure"
    elif [[ $claim =~ ^fermat\ ([0-9]+)\ to\ (.+)$ ]]; then
        base=${BASH_REMATCH[1]} bound=${BASH_REMATCH[2]}
        "$korselt" census "$bound" --bases "$base" --kinds fermat --list --format plain -o "$list" </dev/null
        members="[n | n <- Set(readvec(\"$list\")), 1 < n && n <= $bound && !isprime(n) && Mod($base, n)^(n - 1) == 1]"
        holds "$correct > $published && #$members == $correct" ||
            fail "$claim: the list does not hold $correct pseudoprimes"
    elif [[ $claim =~ ^frobenius\ (-?[0-9]+)\ (-?[0-9]+)\ to\ (.+)$ ]]; then
        pair=${BASH_REMATCH[1]},${BASH_REMATCH[2]} bound=${BASH_REMATCH[3]}
        "$korselt" census "$bound" --lucas "$pair" --kinds frobenius --list --format plain -o "$list" </dev/null
        members="[n | n <- Set(readvec(\"$list\")), 1 < n && n <= $bound && !isprime(n) && frobenius(n, $pair)]"
        holds "$correct > $published && #$members == $correct" ||
            fail "$claim: the list does not hold $correct pseudoprimes"
    else
        fail "$claim: this script has no check for such a claim"
    fi
    echo "$claim: PARI/GP confirms $correct in place of $published"
done < <(tail -n +2 "$root/data/errata.csv")
