"""Sets of Miller-Rabin bases. As in the published records, a base that is 0 mod n is skipped."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, SupportsIndex

from . import _arguments as check
from . import _core
from ._arguments import OnProgress


class Forgery(NamedTuple):
    """A composite that passes a set of bases, and its prime factors."""

    n: int
    factors: tuple[int, ...]

    def __repr__(self) -> str:
        factors = ", ".join(map(check.literal, self.factors))
        return f"Forgery(n={check.literal(self.n)}, factors=({factors}))"


class HashedBases(NamedTuple):
    """The base of each bucket, and source files in C99 and in Rust that define `is_prime` by them."""

    table: tuple[int, ...]
    c: str
    rust: str

    def __repr__(self) -> str:
        return f"HashedBases(table={self.table}, ...)"


class RankedSet(NamedTuple):
    """A set of bases, and its first failure. That is `None` if there is none below 2**64."""

    bases: tuple[int, ...]
    first_failure: int | None


def first_failure(
    bases: Iterable[SupportsIndex],
    *,
    below: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> int | None:
    """Find the least odd composite that Miller-Rabin with these bases calls prime.

    The search is exhaustive, so `None` proves the bases safe for every n < `below`. By default that
    is 2**64, and it may be up to 2**96. The time grows about as the 2/3 power of the answer.

    >>> first_failure([31, 73])
    9080191
    >>> first_failure([2, 7, 61], below=2**32) is None
    True
    """
    return _core.first_failure(
        check.bases(bases),
        check.optional("below", below, 0, check.LAST_CENSUS_BOUND),
        check.steering(threads, progress),
    )


def search_bases(
    size: SupportsIndex,
    max_base: SupportsIndex,
    *,
    prime_bases: bool = False,
    fixed: Iterable[SupportsIndex] = (),
    top: SupportsIndex = 1,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> list[RankedSet]:
    """Rank all sets of `size` bases up to `max_base` by their first failure, and give the `top` best.

    The `fixed` bases are in every set, and count towards its size. The ranking is exact.

    >>> search_bases(2, 100, prime_bases=True)
    [RankedSet(bases=(31, 73), first_failure=9080191)]
    """
    rows = _core.search_bases(
        check.within("size", size, 1, 32),
        check.within("max_base", max_base, 2, 10**10),
        check.flag("prime_bases", prime_bases),
        check.bases(fixed, "fixed"),
        check.within("top", top, 1, 10**6),
        check.steering(threads, progress),
    )
    return [RankedSet(tuple(bases), failure) for bases, failure in rows]


def fool(
    bases: Iterable[SupportsIndex],
    *,
    bits: SupportsIndex | None = None,
    count: SupportsIndex = 1,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> list[Forgery]:
    """Construct `count` distinct composites that Miller-Rabin with these bases calls prime.

    Each has exactly `bits` bits, by default a small size that serves. A `seed` fixes the result.

    >>> [forgery] = fool(range(2, 20), bits=128)
    >>> is_prime(forgery.n, method="miller-rabin", bases=range(2, 20)), is_prime(forgery.n)
    (True, False)
    """
    rows = _core.fool(
        check.bases(bases),
        check.optional("bits", bits, 0, check.MOST_KEY_BITS),
        check.within("count", count, 1, 10**6),
        check.seed(seed),
        check.steering(threads, progress),
    )
    return [Forgery(n, tuple(factors)) for n, factors in rows]


def hashed_bases(
    below: SupportsIndex,
    buckets: SupportsIndex | None = None,
    *,
    fixed: Iterable[SupportsIndex] = (),
    max_base: SupportsIndex = 65535,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> HashedBases:
    """Find a table of bases that makes one more Miller-Rabin test exact for every n < `below`.

    The test divides by 2, 3, 5 and 7, runs the `fixed` bases, and then runs that of n's bucket. Each
    bucket gets the least base that serves. If one has none up to `max_base`, it raises `ValueError`.
    By default there are about as few `buckets` as serve.

    >>> table = hashed_bases(10**6, 16).table
    >>> n = 2047
    >>> base = table[(n * 0x9E3779B1 % 2**32) * len(table) >> 32]
    >>> is_prime(n, method="miller-rabin", bases=[base])
    False
    """
    table, c, rust = _core.hashed_bases(
        check.within("below", below, 1, 2**64),
        check.optional("buckets", buckets, 1, 2**20),
        check.bases(fixed, "fixed"),
        check.within("max_base", max_base, 2, 10**10),
        check.steering(threads, progress),
    )
    return HashedBases(tuple(table), c, rust)
