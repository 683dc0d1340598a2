#!/usr/bin/env python3
"""Time korselt beside its peers on the same work, and write the tables of docs/performance.md.

Every time is processor time on one thread, and a peer's start-up is taken off its figure. If two
programs' answers differ, the run ends. All that it fetches or builds goes into target/: the
current primesieve, primecount and FLINT from conda-forge, korselt, and scripts/peer. What else is
missing is named. After the builds it takes a quarter of an hour, on a machine that does nothing else.
"""

import argparse
import itertools
import os
import random
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/performance.md"
KORSELT = f"{shlex.quote(str(ROOT / 'target/release/korselt'))} --threads 1"
PEER = shlex.quote(str(ROOT / "target/peer/release/examples/peer"))
CONDA = ROOT / "target/peers"
CONDA_PACKAGES = ["primesieve", "primecount", "libflint"]
PRIMESIEVE, PRIMECOUNT, FLINT = (
    shlex.quote(str(CONDA / "bin" / name)) for name in ("primesieve", "primecount", "flint")
)
# The time to find a prime has a deviation of about its mean, so this many bring chance down to 4%.
PRIMES = 625
PERL = "perl -MMath::Prime::Util=:all"
PYTHON = shlex.quote(sys.executable)
MPU = "Math::Prime::Util"
NEEDS = {
    "the Debian package time": "env time --version",
    "micromamba": "micromamba --version",
    "a C compiler": "cc --version",
    "the Debian package pari-gp": "gp --version",
    "the Debian package openssl": "openssl version",
    "the Debian package libmath-prime-util-perl": f"{PERL} -e1",
    "the Debian package libmath-prime-util-gmp-perl": "perl -MMath::Prime::Util::GMP -e1",
    "the Python packages gmpy2 and numpy": f"{PYTHON} -c 'import gmpy2, numpy'",
    "korselt's own Python package, by `pip install .`": f"{PYTHON} -c 'import korselt'",
}


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str


def run(command: str, text: str = "") -> Run:
    """Run a line of shell between two files. GNU time knows the memory, and wait4 the time."""
    with tempfile.TemporaryDirectory() as folder:
        given, printed, usage = (Path(folder, name) for name in ("in", "out", "usage"))
        given.write_text(text)
        with given.open() as source, printed.open("w") as sink, tempfile.TemporaryFile() as errors:
            line = ["time", "--format", "%M", "--output", str(usage), "sh", "-ec", command]
            child = subprocess.Popen(line, stdin=source, stdout=sink, stderr=errors, cwd=ROOT)
            _, status, used = os.wait4(child.pid, 0)
            if status:
                errors.seek(0)
                sys.exit(f"`{command}` failed:\n{errors.read().decode()}")
        kibibytes = int(usage.read_text())
        return Run(used.ru_utime + used.ru_stime, kibibytes * 1024 / 1e6, printed.read_text())


@dataclass
class Entrant:
    name: str
    command: str
    idle: str = "true"
    """A command that only starts the program."""
    results: int = 1
    """How many random results the command makes. Its time is divided by that."""


def korselt(arguments: str, results: int = 1) -> Entrant:
    return Entrant("korselt", f"{KORSELT} {arguments}", results=results)


def perl(program: str, options: str = "-l", results: int = 1) -> Entrant:
    return Entrant(MPU, f"{PERL} {options} -e {shlex.quote(program)}", f"{PERL} -e1", results)


def pari(program: str, results: int = 1) -> Entrant:
    gp = "gp -q -f -s 200M --default nbthreads=1"
    return Entrant("PARI/GP", f"echo {shlex.quote(program)} | {gp}", f"echo | {gp}", results)


def gmp(expression: str, results: int) -> Entrant:
    start = f"{PYTHON} -c 'from gmpy2 import *; r = random_state(1)"
    return Entrant(
        "GMP", f"{start}\nfor _ in range({results}): print({expression})'", f"{start}'", results
    )


def repeated(name: str, command: str, idle: str, results: int) -> Entrant:
    loop = f"for i in $(seq {results}); do %s; done"
    return Entrant(name, loop % command, loop % idle, results)


def openssl_prime(options: str, results: int) -> Entrant:
    command = "openssl prime -generate"
    return repeated("OpenSSL", f"{command} {options}", f"{command} -bits 16", results)


def last_number(output: str) -> object:
    return re.findall(r"\d+", output)[-1]


def verdicts(output: str) -> object:
    return re.findall(r"^\d+,\w+", output, re.MULTILINE)


def sizes_of_primes(output: str, *, safe: bool = False) -> object:
    """The sizes of the numbers, with 0 for any that GMP rejects."""
    import gmpy2

    numbers = [int(word, 0) for word in output.split()]
    return {
        n.bit_length() * (gmpy2.is_prime(n) and (not safe or gmpy2.is_prime(n // 2)))
        for n in numbers
    }


def sizes_of_keys(output: str) -> object:
    keys = re.findall(r"-----BEGIN.*?END PRIVATE KEY-----\n", output, re.DOTALL)
    return {
        run("openssl pkey -check -noout -text | grep 'valid\\|bit'", key).output for key in keys
    }


def shown(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def race(
    work: str,
    entrants: list[Entrant],
    answer: Callable[[str], object] = last_number,
    text: str = "",
) -> Iterator[str]:
    """The rows of one piece of work. The first entrant is korselt."""
    times, answers = [], []
    for entrant in entrants:
        runs = [run(entrant.command, text)]
        if entrant.results == 1 and runs[0].seconds < 3:
            runs += [run(entrant.command, text) for _ in range(2)]
        start_up = statistics.median(run(entrant.idle).seconds for _ in range(3))
        times.append((statistics.median(r.seconds for r in runs) - start_up) / entrant.results)
        answers.append(answer(runs[0].output))
        if not answers[-1] or answers[-1] != answers[0]:
            sys.exit(f"{work}: korselt and {entrant.name} disagree")
    for place, (entrant, seconds) in enumerate(zip(entrants[1:], times[1:])):
        ratio = seconds / times[0]
        figure = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2g}"
        ours = f"{work} | {shown(times[0])}" if place == 0 else " | "
        yield f"| {ours} | {entrant.name} | {shown(seconds)} | {figure if ratio >= 1 else f'**{figure}**'} |"


HEADER = "| work | korselt | peer | its time | ratio |\n|---|---|---|---|---|"


def back_end() -> str:
    notes = run(f"{KORSELT} primes 2 --verbose 2>&1").output
    return notes.partition("back end: ")[2].partition(",")[0]


def machine() -> str:
    """A virtual machine may hide the processor's name, but gives its family and model."""
    lines = (line.partition(":") for line in run("LC_ALL=C lscpu").output.splitlines())
    cpu = {key.strip(): value.strip() for key, _, value in lines}
    numbers = [f"{key} {cpu[key]}" for key in ("CPU family", "Model") if key in cpu]
    name = f"{cpu.get('Model name', 'unknown')} ({', '.join(numbers).lower().removeprefix('cpu ')})"
    ifma = " with IFMA" if "avx512ifma" in cpu.get("Flags", "") else ""
    return f"Processor: {name}. Back end: `{back_end()}`{ifma}."


def counting(_scale: int) -> Iterator[str]:
    yield HEADER
    yield from race(
        "Fermat pseudoprimes to 10^8",
        [
            korselt("census 1e8 --kinds fermat"),
            perl("foroddcomposites { $c++ if is_pseudoprime($_, 2) } 1e8; print $c"),
            pari(
                "c = 0; p = 3; forprime(q = 5, nextprime(10^8), forstep(n = p + 2, min(q - 2, 10^8), 2, c += Mod(2, n)^(n - 1) == 1); p = q); c"
            ),
        ],
    )
    yield from race(
        "Carmichael numbers to 10^8",
        [
            korselt("census 1e8 --kinds carmichael"),
            perl("foroddcomposites { $c++ if is_carmichael($_) } 1e8; print $c"),
        ],
    )
    yield from race(
        "strong Lucas pseudoprimes to 10^8",
        [
            korselt("census 1e8 --kinds strong-lucas"),
            perl("foroddcomposites { $c++ if is_strong_lucas_pseudoprime($_) } 1e8; print $c"),
        ],
    )
    yield from race(
        "sieve the primes to 10^10",
        [
            korselt("primes 1e10 --count --method segmented"),
            Entrant("primesieve", f"{PRIMESIEVE} 1e10 -q -t1"),
        ],
    )
    yield from race(
        "sieve 10^10 numbers from 10^13",
        [
            korselt("primes 1e13+1e10 --from 1e13 --count --method segmented"),
            Entrant("primesieve", f"{PRIMESIEVE} 1e13 --dist 1e10 -q -t1"),
        ],
    )
    yield from race(
        "count the primes to 10^14",
        [
            korselt("primes 1e14 --count"),
            Entrant("primecount", f"{PRIMECOUNT} 1e14 -t1"),
            perl("print prime_count(100_000_000_000_000)"),
        ],
    )
    yield from race(
        "count the primes to 10^16",
        [korselt("primes 1e16 --count"), Entrant("primecount", f"{PRIMECOUNT} 1e16 -t1")],
    )
    yield from race(
        "count the primes of 10^9 numbers from 10^18",
        [
            korselt("primes 1e18+1e9 --from 1e18 --count"),
            Entrant("primesieve", f"{PRIMESIEVE} 1e18 --dist 1e9 -q -t1"),
        ],
    )
    yield from race(
        "print the primes to 10^9",
        [korselt("primes 1e9"), Entrant("primesieve", f"{PRIMESIEVE} 1e9 -p -t1")],
        hash,
    )


def generating(scale: int) -> Iterator[str]:
    yield HEADER
    for bits, count in ((1024, 100 * scale), (2048, 25 * scale)):
        yield from race(
            f"a prime of {bits} bits",
            [
                korselt(f"generate --bits {bits} --count {PRIMES * scale}", PRIMES * scale),
                gmp(f"next_prime(mpz_urandomb(r, {bits}).bit_set({bits - 1}))", PRIMES * scale),
                perl(
                    f"print Math::Prime::Util::GMP::random_nbit_prime({bits}) for 1..{count}",
                    results=count,
                ),
                pari(f"for(i = 1, {count}, print(randomprime([2^{bits - 1}, 2^{bits}])))", count),
                Entrant("crypto-primes", f"{PEER} {bits} {count}", results=count),
                openssl_prime(f"-bits {bits}", count),
            ],
            sizes_of_primes,
        )
    count = PRIMES * scale
    for backend in ("avx2", "portable") if back_end() == "avx512" else ("portable",):
        yield from race(
            f"a prime of 1024 bits, `--backend {backend}`",
            [
                korselt(f"generate --bits 1024 --count {count} --backend {backend}", count),
                gmp("next_prime(mpz_urandomb(r, 1024).bit_set(1023))", count),
            ],
            sizes_of_primes,
        )
    genpkey, count = "openssl genpkey -algorithm", 25 * scale
    yield from race(
        "an RSA key of 2048 bits, one to a process",
        [
            repeated("korselt", f"{KORSELT} rsa --bits 2048", "true", 2 * count),
            repeated(
                "OpenSSL",
                f"{genpkey} RSA -pkeyopt rsa_keygen_bits:2048",
                f"{genpkey} X25519",
                count,
            ),
        ],
        sizes_of_keys,
    )
    yield from race(
        "a safe prime of 1024 bits, one to a process",
        [
            repeated("korselt", f"{KORSELT} generate --safe --bits 1024", "true", 2 * count),
            openssl_prime("-safe -bits 1024", count),
        ],
        lambda output: sizes_of_primes(output, safe=True),
    )


def forms(scale: int) -> Iterator[str]:
    count = PRIMES * scale
    q = run(f"{KORSELT} generate --bits 256 --seed 1").output.strip()
    yield "| bits | plain | `--mod 2^32:1` | `--mod Q:1`, for a Q of 256 bits |\n|---|---|---|---|"
    for bits in (1024, 2048):
        line = f"{KORSELT} generate --bits {bits} --count {count} --format csv"
        runs = [run(f"{line} {form}") for form in ("", "--mod 2^32:1", f"--mod {q}:1")]
        cells = [f"{shown(r.seconds / count)}, {last_number(r.output)} rounds" for r in runs]
        yield f"| {bits} | {' | '.join(cells)} |"


def random_words(count: int) -> str:
    source = random.Random(1)
    return "".join(f"{source.getrandbits(64)}\n" for _ in range(count))


def testing(_scale: int) -> Iterator[str]:
    yield HEADER
    primes = run(f"{KORSELT} generate --bits 64 --count 200000 --rounds 1 --seed 1").output
    testers = [
        korselt("test"),
        Entrant("FLINT", FLINT),
        perl('print $_, is_prime($_) ? ",prime" : ",composite"', "-nl"),
    ]
    yield from race("test a million random 64-bit numbers", testers, verdicts, random_words(10**6))
    yield from race("test 200,000 primes of 64 bits", testers, verdicts, primes)
    start = f"{PYTHON} -c 'import gmpy2, sys"
    loop = 'for n in sys.stdin: gmpy2.is_prime(int(n)) and print(f"{n.strip()},probable")'
    yield from race(
        "test 20,000 primes of 100 bits",
        [korselt("test"), Entrant("gmpy2", f"{start}\n{loop}'", f"{start}'")],
        verdicts,
        run(f"{KORSELT} generate --bits 100 --count 20000 --rounds 1 --seed 1").output,
    )
    halves = [*map(int, run(f"{KORSELT} generate --bits 32 --count 10000 --seed 1").output.split())]
    yield from race(
        "factor 5,000 semiprimes of 64 bits",
        [
            korselt("factor --format plain"),
            Entrant("GNU factor", "factor"),
            perl('print "$_: ", join " ", factor($_)', "-nl"),
        ],
        str,
        "".join(f"{p * q}\n" for p, q in zip(halves[::2], halves[1::2])),
    )
    p, q = run(f"{KORSELT} generate --bits 100 --count 2 --seed 1").output.split()
    yield from race(
        "factor a semiprime of 200 bits",
        [korselt(f"factor {p}*{q}"), pari(f"factor({p} * {q})[2, 1]")],
    )
    yield from race(
        "prove 10^12 + 39 prime by AKS",
        [
            korselt("test 10^12+39 --method aks"),
            perl('print "1000000000039,prime" if is_aks_prime(1000000000039)'),
        ],
        verdicts,
    )


def python(_scale: int) -> Iterator[str]:
    def calls(name: str, module: str, numbers: str) -> Entrant:
        start = f"import gmpy2, korselt, random; random.seed(1); numbers = {numbers}"
        loop = f"f = {module}.is_prime\nprint(len([n for n in numbers if f(n)]))"
        return Entrant(name, f"{PYTHON} -c '{start}; {loop}'", f"{PYTHON} -c '{start}'")

    yield HEADER
    for work, numbers in {
        "a million random 64-bit numbers": "[random.getrandbits(64) for _ in range(10**6)]",
        "100,000 primes of 64 bits": "[*korselt.primes(2**63 + 10**6, start=2**63)][:20000] * 5",
        "the numbers below a million": "[*range(10**6)]",
    }.items():
        entrants = [calls("korselt", "korselt", numbers), calls("gmpy2", "gmpy2", numbers)]
        yield from race(f"`is_prime` on {work}", entrants)
    words = "numpy.random.default_rng(1).integers(2**64, size=3 * 10**6, dtype=numpy.uint64)"
    start = f"{PYTHON} -c 'import gmpy2, korselt, numpy; numbers = {words}"
    counts = {
        "korselt": "korselt.is_prime(numbers, threads=1).sum()",
        "gmpy2": "sum(map(gmpy2.is_prime, numbers.tolist()))",
    }
    yield from race(
        "`is_prime` on an array of three million random 64-bit numbers",
        [Entrant(name, f"{start}; print({it})'", f"{start}'") for name, it in counts.items()],
    )


def proving(scale: int) -> Iterator[str]:
    yield HEADER
    for bits, count in ((1024, 4 * scale), (2048, 1 + scale)):
        primes = run(f"{KORSELT} generate --bits {bits} --count {count} --seed 1").output.split()
        with tempfile.TemporaryDirectory() as folder:
            proofs = Path(folder, "proofs.gp")
            quoted = shlex.quote(str(proofs))
            yield from race(
                f"prove a prime of {bits} bits",
                [
                    korselt(f"prove {' '.join(primes)} --format pari | tee {quoted}", count),
                    pari(f"foreach([{','.join(primes)}], p, print(primecert(p)))", count),
                ],
                lambda output: verdicts(run(f"{KORSELT} verify", output).output),
            )
            check = 'if(primecertisvalid(c), print(c[1][1], ",prime"))'
            yield from race(
                "verify its certificate",
                [
                    korselt(f"verify {quoted}", count),
                    pari(f'foreach(readvec("{proofs}"), c, {check})', count),
                ],
                verdicts,
            )


def growth(scale: int) -> Iterator[str]:
    jobs = {
        "base 2, four kinds": ("census 1e{}", 15),
        "Carmichael numbers": ("census 1e{} --kinds carmichael", 16),
        "strong to the first 9 primes": (
            "census 1e{} --kinds strong --joint --bases 2,3,5,7,11,13,17,19,23",
            17,
        ),
    }
    yield f"| bound | {' | '.join(jobs)} |\n|---|{'---|' * len(jobs)}"
    spared = int(scale == 1)
    for digits in range(9, 18 - spared):
        runs = [
            run(f"{KORSELT} {line.format(digits)}") if digits <= last - spared else None
            for line, last in jobs.values()
        ]
        cells = [f"{shown(r.seconds)}, {r.megabytes:.0f} MB" if r else "" for r in runs]
        yield f"| 10^{digits} | {' | '.join(cells)} |"


def streaming(_scale: int) -> Iterator[str]:
    yield "| 64-bit numbers given to `test` | time | memory |\n|---|---|---|"
    for digits in (6, 7):
        done = run(f"{KORSELT} test", random_words(10**digits))
        yield f"| 10^{digits} | {shown(done.seconds)} | {done.megabytes:.0f} MB |"


def kernels(_scale: int) -> Iterator[str]:
    yield run("cargo bench --quiet --features internals --bench peak").output.rstrip()


def versions(_scale: int) -> Iterator[str]:
    commands = {
        "rustc": "rustc --version",
        "primesieve": f"{PRIMESIEVE} --version",
        "primecount": f"{PRIMECOUNT} --version",
        "FLINT": f"grep 'define FLINT_VERSION ' {shlex.quote(str(CONDA))}/include/flint/flint.h",
        "PARI/GP": "gp --version-short",
        MPU: f"{PERL} -e 'print {MPU}->VERSION'",
        "GMP": f"{PYTHON} -c 'import gmpy2; print(gmpy2.mp_version())'",
        "gmpy2": f"{PYTHON} -c 'import gmpy2; print(gmpy2.version())'",
        "Python": f"{PYTHON} --version",
        "OpenSSL": "openssl version",
        "crypto-primes": "grep '^crypto-primes' scripts/peer/Cargo.toml",
        "GNU factor": "factor --version",
    }
    number = re.compile(r"\d+(?:\.\d+)+")
    yield (
        ", ".join(
            f"{name} {number.findall(run(line).output)[0]}" for name, line in commands.items()
        )
        + "."
    )


TABLES = {
    table.__name__: table
    for table in (
        versions,
        counting,
        generating,
        forms,
        testing,
        streaming,
        python,
        proving,
        growth,
        kernels,
    )
}


def build() -> None:
    peer = "--examples --manifest-path scripts/peer/Cargo.toml --target-dir target/peer"
    create = ["micromamba", "create", "--yes", "--quiet", "--channel", "conda-forge"]
    flint = [f"-I{CONDA}/include", f"-L{CONDA}/lib", f"-Wl,-rpath,{CONDA}/lib", "-lflint"]
    for command in (
        ["cargo", "build", "--release"],
        ["cargo", "build", "--release", *peer.split()],
        [*create, "--prefix", str(CONDA), *CONDA_PACKAGES],
        ["cc", "-O2", "scripts/peer/flint.c", *flint, "-o", f"{CONDA}/bin/flint"],
    ):
        subprocess.run(command, cwd=ROOT, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"{', '.join(TABLES)} (default: all)")
    parser.add_argument("--write", action="store_true", help=f"put them into {PAGE.name} too")
    parser.add_argument(
        "--long",
        action="store_true",
        help="draw four times the random results, and take each census ten times as far",
    )
    args = parser.parse_args()
    if unknown := set(args.tables) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    missing = [
        need
        for need, probe in NEEDS.items()
        if subprocess.run(probe, shell=True, capture_output=True, check=False).returncode
    ]
    if missing or not shutil.which("cargo"):
        sys.exit(f"install {', '.join(missing) or 'Rust'}")
    build()
    for name in args.tables or TABLES:
        rows = []
        caption = [] if name == "versions" else [machine(), ""]
        for row in itertools.chain(caption, TABLES[name](4 if args.long else 1)):
            print(row, flush=True)
            rows.append(row)
        if args.write:
            start, end = f"<!-- {name} -->\n", "\n<!-- end -->"
            before, rest = PAGE.read_text(encoding="utf-8").split(start)
            PAGE.write_text(
                before + start + "\n".join(rows) + rest[rest.index(end) :], encoding="utf-8"
            )


if __name__ == "__main__":
    main()
