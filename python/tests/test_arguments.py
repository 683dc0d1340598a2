"""What goes in, what comes out, and what is refused."""

import itertools
import pickle
import re

import gmpy2
import korselt
import numpy
import pytest
import sympy


class Index:
    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


@pytest.mark.parametrize("number", [gmpy2.mpz, numpy.int64, numpy.uint16, sympy.Integer, Index])
def test_anything_with_an_index_goes_in_and_int_comes_out(number):
    assert korselt.is_prime(number(97)) is True
    results = [
        korselt.next_prime(number(100), threads=number(1)),
        *korselt.primes(number(104), start=number(102)),
        *korselt.factor(number(49)),
        *korselt.pseudoprimes(number(100), bases=[number(3)]),
        korselt.random_prime(number(64), seed=number(42)),
    ]
    assert results == [101, 103, 7, 91, 15623285561006055659]
    assert {type(result) for result in results} == {int}


def test_bases_may_be_any_iterable():
    for bases in (numpy.array([2, 3]), range(2, 4), {3, 2}, korselt.primes(3)):
        assert korselt.first_failure(bases) == 1373653


def test_rows_survive_pickling_under_their_public_names():
    for row in (
        korselt.census(1000)[-1],
        korselt.census_list(1000)[0],
        korselt.fool([2])[0],
        korselt.hashed_bases(1000, 1),
        korselt.primality(9),
        korselt.rsa_key(1024),
        korselt.DhGroup(23, 2, ""),
        korselt.Progress(0.5, None),
    ):
        copy = pickle.loads(pickle.dumps(row))
        assert (copy, type(copy)) == (row, type(row))
        assert b"korselt._" not in pickle.dumps(row)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("is_prime(7.0)", "n: it must be an integer, not float"),
        ("is_prime('7')", "n: it must be an integer, not str"),
        ("is_prime(7, base=2)", "unexpected keyword argument 'base'"),
        ("is_prime(7, method=None)", "method: it must be a string, not NoneType"),
        ("census(1e9)", "to: it must be an integer, not float"),
        ("census(10, bases=2)", "bases: it must be a list or another iterable, not int"),
        ("census(10, bases='23')", "bases: it must be a list or another iterable, not str"),
        ("census(10, progress=True)", "progress: it must be callable, not bool"),
        ("pseudoprimes(10, kind=['strong'])", "kind: it must be a string, not list"),
        ("primes(10.0)", "to: it must be an integer, not float"),
        ("random_prime(64, seed='x')", "seed: it must be an integer, not str"),
        ("verify(97)", "certificate: it must be a string, not int"),
    ],
)
def test_a_wrong_type_is_named(call, message):
    with pytest.raises(TypeError, match=re.escape(message)):
        eval(call, dict(vars(korselt)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("census(-1)", "to: '-1' is out of range: it must be from 0 to 2^96"),
        ("census(2**96 + 1)", "is out of range"),
        ("census(2**65, kinds='lucas')", "2^64"),
        ("census(10, start=11)", "the range is empty"),
        ("census(10, bases=[1])", "bases: '1' is out of range: it must be from 2 to 2^64 - 1"),
        ("census(10, bases=[])", "1 to 1000 bases"),
        ("census(10, bases=count(2))", "at most 1000 items"),
        ("census(10, kinds=[])", "at least one kind"),
        ("census(10, kinds=['feeble'])", "unknown kind 'feeble': the kinds are fermat, euler"),
        ("census(10, method='guess')", "the methods are auto, order, sieve"),
        ("census(10, steps=3)", "it must be 10, 2 or None"),
        ("census(10, factors=0)", "from 1 to 64"),
        ("census(10, lucas=(1, -1))", "none of the kinds takes the parameters"),
        ("census(10, kinds='lucas', lucas=[1])", "is not two numbers"),
        ("census(10, kinds='lucas', lucas=(1, -2**63))", "is out of range"),
        ("census(10, threads=0)", "threads: '0' is out of range: it must be from 1 to 1024"),
        ("pseudoprimes(10, kind='prime')", "can be counted, but not listed"),
        ("first_failure([])", "base"),
        ("fool([2, 3], bits=8)", "bits"),
        ("hashed_bases(10**6, 1, max_base=3)", "bucket"),
        ("is_prime(7, method='guess')", 'there is no method "guess"'),
        ("is_prime(7, bases=[2], rounds=2)", "not both"),
        ("is_prime(2**64 + 13, method='trial')", "its limit is 64 bits"),
        ("is_prime(1 << 2**20)", "the limit is 2^20 bits"),
        ("factor(0)", "0 is no product of primes"),
        ("prove(-7)", "'-7' is not prime: it is below 2"),
        ("prove(7, format='primo')", "the formats are mpu, pari"),
        ("verify('')", "certificate"),
        ("primes(-1)", "it must be at least 0"),
        ("prime_tuples(7, 100)", "from 2 to 6"),
        ("count_primes(2**64 + 1)", "from 0 to 2^64"),
        ("nth_prime(0)", "from 1 to"),
        ("prev_prime(2)", "no prime is below it"),
        ("random_prime(1)", "from 2 to 16384"),
        ("random_prime(2, safe=True)", "3"),
        ("random_prime(64, seed=-1)", "the seed must be a whole number from 0 to 2^256 - 1"),
        ("rsa_key(1025)", "even"),
        ("rsa_key(1024, exponent=4)", "odd"),
        ("dh_group(512)", "from 1024 to 16384"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        eval(call, {**vars(korselt), "count": itertools.count})
