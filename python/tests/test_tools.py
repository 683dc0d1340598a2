"""The basics of the subject, arrays, forms and audits, against SymPy, gmpy2 and OpenSSL."""

import math
import pickle
import subprocess
import warnings

import gmpy2
import korselt
import numpy
import pytest
import sympy


def test_orders_symbols_and_roots_are_those_of_the_definitions():
    for n in range(2, 60):
        for a in range(-n, n):
            assert korselt.sqrt_mod(a, n) == [x for x in range(n) if (x * x - a) % n == 0]
            if n % 2:
                assert korselt.jacobi(a, n) == gmpy2.jacobi(a, n)
            if math.gcd(a, n) == 1:
                assert korselt.order(a, n) == sympy.n_order(a % n, n)
    for call in (
        lambda: korselt.order(2, 4),
        lambda: korselt.jacobi(1, 4),
        lambda: korselt.liars(7),
    ):
        with pytest.raises(ValueError):
            call()


@pytest.mark.parametrize("n", [9, 65, 341, 561, 2047])
def test_liars_are_those_that_gmp_finds(n):
    units = [b for b in range(2, n) if math.gcd(b, n) == 1]
    tests = gmpy2.is_fermat_prp, gmpy2.is_euler_prp, gmpy2.is_strong_prp
    counts = [1 + sum(test(n, b) for b in units) for test in tests]
    assert korselt.liars(n) == (n, 1 + len(units), *counts)


@pytest.mark.parametrize("dtype", ["int8", "uint16", ">i4", "int64", "uint64", "object"])
def test_an_array_of_any_integers_keeps_its_shape(dtype):
    array = numpy.arange(-60, 120).astype(dtype).reshape(12, 15).T[::2]
    expected = [[n > 0 and gmpy2.is_prime(n) for n in row] for row in array.tolist()]
    for options in ({}, {"threads": 1}, {"method": "trial"}):
        verdicts = korselt.is_prime(array, **options)
        assert (verdicts.dtype, verdicts.tolist()) == (bool, expected)


def test_arrays_reach_the_last_word_and_refuse_floats():
    top = numpy.array(range(2**64 - 5000, 2**64), dtype="uint64")
    primes = [n for n in top.tolist() if gmpy2.is_prime(n)]
    assert top[korselt.is_prime(top)].tolist() == primes
    assert korselt.primes_array(2**64, start=2**64 - 5000).tolist() == primes
    assert korselt.is_prime(numpy.array([])).shape == korselt.primes_array(1).shape == (0,)
    assert korselt.is_prime(numpy.int64(7)) is True
    with pytest.raises(TypeError, match="float64"):
        korselt.is_prime(numpy.array([7.0]))


def test_forms_are_kept_and_impossible_ones_refused():
    drawn = korselt.random_primes(count=200, start=100, to=200, mod=(10, [1, 9]))
    assert set(drawn) == {p for p in sympy.primerange(100, 201) if p % 10 in (1, 9)}
    with pytest.raises(ValueError, match="no prime"):
        korselt.random_prime(start=114, to=126)
    with pytest.raises(TypeError, match="either bits"):
        korselt.random_prime(64, to=100)


def test_a_key_warns_as_the_command_does_and_has_openssls_public_half():
    with pytest.warns(korselt.SecurityWarning) as caught:
        key = korselt.rsa_key(1024, safe=True, seed=1)
    assert [each.filename for each in caught] == [__file__] * 2
    assert gmpy2.is_prime(key.p // 2) and gmpy2.is_prime(key.q // 2)
    public = subprocess.check_output(["openssl", "pkey", "-pubout"], input=key.pem, text=True)
    assert pickle.loads(pickle.dumps(key)).public_pem == public
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert korselt.rsa_key(2048).n.bit_length() == 2048


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bits": 256, "rounds": 1}, "needs [0-9]+ rounds"),
        ({"bits": 512, "rsa": True}, "weak modulus"),
        ({"bits": 1024, "rsa": True, "mod": (2**300, [1])}, "fix so many bits"),
    ],
)
def test_a_weak_prime_warns(options, words):
    with pytest.warns(korselt.SecurityWarning, match=words):
        korselt.random_prime(**options)


def test_an_audit_finds_wrong_answers_and_exceptions_and_passes_an_interrupt_on():
    assert korselt.audit(gmpy2.is_prime, bits=20) == []
    wrong = korselt.audit(lambda n: n == 2047 or 1 / n and gmpy2.is_prime(n), bits=20)
    assert {row[:3] for row in wrong} == {(0, "composite", "crash"), (2047, "composite", "prime")}

    def interrupted(n):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        korselt.audit(interrupted)
