"""Looks for a number on which a function's primality test is wrong."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, SupportsIndex

from . import _arguments as check
from . import _core
from ._arguments import OnProgress


class Finding(NamedTuple):
    """A number, the right answer, the answer that was given, and the likely cause.

    An answer is prime or composite, which includes 0 and 1. `got` is crash for an exception.
    """

    n: int
    expected: str
    got: str
    why: str


def audit(
    test: Callable[[int], object],
    *,
    bits: SupportsIndex = 64,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> list[Finding]:
    """Try `test` on the numbers below 2**bits that break real primality tests.

    It gives a few findings for each sort of number. To have none is no proof. `test` is called on
    the calling thread, so only Ctrl-C ends one that hangs. The command `korselt audit` reports that.

    >>> audit(lambda n: n == 1 or is_prime(n), bits=16)[0][:3]
    (1, 'composite', 'prime')
    """
    if not callable(test):
        raise check.wrong_type("test", test, "callable")
    rows = _core.audit(
        test,
        check.within("bits", bits, 8, 4096),
        check.seed(seed),
        check.steering(threads, progress),
    )
    return [
        Finding(n, "prime" if is_prime else "composite", got, why) for n, is_prime, got, why in rows
    ]
