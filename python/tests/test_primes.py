"""Primes, tests, factors, proofs and keys, against gmpy2, SymPy and OpenSSL."""

import itertools
import math
import pathlib
import random
import signal
import subprocess
import threading

import gmpy2
import korselt
import pytest
import sympy

CERTIFICATES = pathlib.Path(__file__).parents[2] / "tests/fixtures/certificates"


def by_gmp(low, high):
    return [n for n in range(low, high + 1) if gmpy2.is_prime(n)]


@pytest.mark.parametrize("middle", [0, 2**32, 2**63, 2**64, 2**128, 2**256, 10**100])
def test_tests_neighbours_and_ranges_agree_with_gmp(middle):
    low, high = middle - 1500, middle + 1500
    expected = by_gmp(max(low, 0), high)
    assert list(filter(korselt.is_prime, range(low, high + 1))) == expected
    assert list(korselt.primes(high, start=max(low, 0))) == expected
    assert [korselt.next_prime(p) for p in expected[:-1]] == expected[1:]
    assert [korselt.prev_prime(p) for p in expected[1:]] == expected[:-1]


@pytest.mark.parametrize(
    ("options", "peer"),
    [
        ({"method": "fermat", "bases": [2]}, lambda n: gmpy2.is_fermat_prp(n, 2)),
        ({"method": "solovay-strassen", "bases": [2]}, lambda n: gmpy2.is_euler_prp(n, 2)),
        ({"method": "miller-rabin", "bases": [2]}, lambda n: gmpy2.is_strong_prp(n, 2)),
        ({"method": "miller-rabin", "rounds": 30, "seed": 1}, gmpy2.is_prime),
        ({"method": "strong-lucas"}, sympy.ntheory.primetest.is_strong_lucas_prp),
        ({"method": "lucas", "lucas": (1, -1)}, lambda n: gmpy2.is_lucas_prp(n, 1, -1)),
        ({"method": "bpsw"}, gmpy2.is_prime),
        ({"method": "trial"}, gmpy2.is_prime),
        ({"method": "pocklington"}, gmpy2.is_prime),
    ],
)
def test_a_named_method_is_fooled_by_the_same_numbers_as_its_peer(options, peer):
    numbers = [n for n in range(7, 6000, 2) if n % 5]
    assert [n for n in numbers if korselt.is_prime(n, **options)] == list(filter(peer, numbers))


def test_a_verdict_tells_proved_from_probable():
    verdicts = [korselt.primality(n) for n in (-5, 1, 2**127 - 1, 10**100 + 267, 3 * 10**30 + 3)]
    assert [row.verdict for row in verdicts[:4]] == ["neither"] * 2 + ["prime", "probable-prime"]
    assert verdicts[4] == ("composite", "factor 3")
    assert list(map(bool, verdicts)) == [False, False, True, True, False]


def test_an_iterator_crosses_its_windows_without_a_gap_or_a_repeat():
    assert list(korselt.primes(10**6)) == list(sympy.sieve.primerange(10**6))
    # OEIS A046731.
    assert sum(korselt.primes(10**8)) == 279209790387276


def test_an_iterator_is_lazy_and_may_be_endless_or_empty():
    assert next(korselt.primes(10**1000)) == 2
    endless = korselt.primes(start=2**64 - 100)
    assert iter(endless) is endless
    assert list(itertools.islice(endless, 5)) == [2**64 + k for k in (-95, -83, -59, 13, 37)]
    assert next(korselt.prime_tuples(6)) == (7, 11, 13, 17, 19, 23)
    assert list(korselt.primes(1)) == list(korselt.primes(5, start=7)) == []


@pytest.mark.parametrize(("size", "diameter"), [(2, 2), (3, 6), (4, 8), (5, 12), (6, 16)])
def test_tuples_lie_wholly_in_their_range(size, diameter):
    # The first window ends among the primes from 16057 to 16073, at each place in turn.
    for start in range(16055 - 1024, 16076 - 1024):
        found = by_gmp(start, 19427)
        runs = zip(*(found[shift:] for shift in range(size)))
        expected = [run for run in runs if run[-1] - run[0] == diameter]
        assert list(korselt.prime_tuples(size, 19427, start=start)) == expected
        assert korselt.count_prime_tuples(size, 19427, start=start) == len(expected)


def test_counts_and_indices_agree_with_sympy():
    for n in (1, 2, 1000, 123456):
        p = sympy.prime(n)
        assert korselt.nth_prime(n) == p
        assert (korselt.count_primes(p - 1), korselt.count_primes(p)) == (n - 1, n)
    assert korselt.count_primes(2**64, start=2**64 - 1000) == len(by_gmp(2**64 - 1000, 2**64))


@pytest.mark.parametrize("bits", [8, 40, 64, 65, 80])
def test_factors_agree_with_sympy_and_ascend(bits):
    source = random.Random(bits)
    for _ in range(20):
        n = source.choice([1, -1]) * (source.getrandbits(bits) + 1)
        assert list(korselt.factor(n).items()) == sorted(sympy.factorint(n).items())


def test_numbers_may_be_too_long_for_python_to_print():
    assert korselt.factor(6**10000 * (2**127 - 1)) == {2: 10000, 3: 10000, 2**127 - 1: 1}
    assert not korselt.is_prime(10**5000 + 5)
    mersenne = 2**19937 - 1
    assert korselt.primality(mersenne).verdict == "prime"
    with pytest.raises(ValueError, match="19937 bits"):
        korselt.prove(mersenne)
    with pytest.raises(ValueError, match="19937 bits"):
        korselt.census(mersenne)


@pytest.mark.parametrize("format", ["mpu", "pari"])
def test_a_certificate_proves_its_own_number_and_no_other(format):
    p = int(gmpy2.next_prime(10**60))
    certificate = korselt.prove(p, format=format)
    assert certificate.startswith("[MPU" if format == "mpu" else f"[[{p}, ")
    assert korselt.verify(certificate) == p
    assert korselt.prove(p, format=format, seed=1) != certificate
    with pytest.raises(ValueError, match="the certificate is invalid: "):
        korselt.verify(certificate.replace(str(p), str(p + 6)))
    with pytest.raises(ValueError, match="one certificate, not 2"):
        korselt.verify(f"{certificate}\n{certificate}")


@pytest.mark.parametrize("name", ["pari-curves.gp", "primo-by-pari.out"])
def test_the_certificates_of_other_programs_are_read(name):
    assert gmpy2.is_prime(korselt.verify((CERTIFICATES / name).read_text()))


@pytest.mark.parametrize("safe", [False, True])
@pytest.mark.parametrize("bits", [63, 64, 65, 200])
def test_random_primes_have_their_size_and_form(bits, safe):
    found = korselt.random_primes(bits, 5, safe=safe, rounds=3)
    assert len(set(found)) == 5
    for p in found:
        assert type(p) is int and p.bit_length() == bits and gmpy2.is_prime(p)
        assert not safe or gmpy2.is_prime(p // 2)


def openssl(line, pem):
    command = ["openssl", *line.split()]
    return subprocess.run(command, input=pem, capture_output=True, text=True, check=True).stdout


def test_a_key_is_the_one_that_openssl_reads_in_its_text():
    n, e, d, p, q, pem = key = korselt.rsa_key(1024, exponent=2**64 + 13)
    assert (n.bit_length(), e, p * q) == (1024, 2**64 + 13, n)
    assert d == pow(e, -1, math.lcm(p - 1, q - 1))
    assert openssl("rsa -check -modulus -noout", pem) == f"Modulus={n:X}\nRSA key ok\n"
    assert repr(key) == str(key) == "<RsaKey of 1024 bits>"


def test_a_group_is_the_one_that_openssl_reads_in_its_text():
    p, g, pem = korselt.dh_group(1024, seed=13)
    assert gmpy2.is_prime(p) and gmpy2.is_prime(p // 2) and pow(g, p // 2, p) == 1
    fields = [line.rpartition(":")[2] for line in openssl("asn1parse", pem).splitlines()]
    assert [int(field, 16) for field in fields[1:3]] == [p, g]


def test_an_iterator_goes_on_after_an_interrupt():
    endless, found = korselt.primes(start=10**300), []
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for _ in range(3):
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            with pytest.raises(KeyboardInterrupt):
                found.extend(endless)
            found.append(next(endless))
    finally:
        signal.signal(signal.SIGALRM, before)
    assert found == [gmpy2.next_prime(n) for n in [10**300, *found[:-1]]]


# OEIS A006880 and A007508.
@pytest.mark.parametrize(("size", "count"), [(1, 664579), (2, 58980)])
def test_threads_that_share_an_iterator_get_each_item_once(size, count):
    shared = korselt.primes(10**7) if size == 1 else korselt.prime_tuples(size, 10**7)
    found = []
    threads = [threading.Thread(target=found.extend, args=(shared,)) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(found) == len(set(found)) == count


def test_a_long_number_has_a_repr_and_a_flag_is_no_text():
    for long in [korselt.DhGroup(2**16383, 2, ""), korselt.Forgery(2**16383, (3, 5))]:
        assert eval(repr(long), vars(korselt)) == long
    with pytest.raises(TypeError, match="safe"):
        korselt.random_prime(64, safe="false")
