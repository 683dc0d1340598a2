"""The basics of the subject: orders, symbols, square roots and liars, and why a number passes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, SupportsIndex

from . import _arguments as check
from . import _core
from ._arguments import OnProgress


class Liars(NamedTuple):
    """How many bases from 1 to n - 1 are coprime to n, and how many pass each test."""

    n: int
    phi: int
    fermat: int
    euler: int
    strong: int

    def __repr__(self) -> str:
        fields = (f"{name}={check.literal(n)}" for name, n in self._asdict().items())
        return f"Liars({', '.join(fields)})"


def reduced(a: SupportsIndex, n: SupportsIndex) -> tuple[int, int]:
    modulus = check.within("n", n, 1)
    return check.integer("a", a) % modulus, modulus


def order(
    a: SupportsIndex,
    n: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> int:
    """Find the least k >= 1 with a**k = 1 mod n. It has to factor n, and p - 1 for each prime p.

    >>> order(2, 341)
    10
    """
    return _core.order(*reduced(a, n), check.steering(threads, progress))


def jacobi(a: SupportsIndex, n: SupportsIndex) -> int:
    """Give the Jacobi symbol (a/n), for an odd n from 1.

    >>> jacobi(1001, 9907), jacobi(-1, 13), jacobi(3, 9)
    (-1, 1, 0)
    """
    return _core.jacobi(*reduced(a, n))


def sqrt_mod(
    a: SupportsIndex,
    n: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> list[int]:
    """List all the square roots of a mod n, ascending. It has to factor n.

    >>> sqrt_mod(-1, 13), sqrt_mod(2, 5)
    ([5, 8], [])
    >>> sqrt_mod(1, 561)
    [1, 67, 188, 254, 307, 373, 494, 560]
    """
    return _core.square_roots(*reduced(a, n), check.steering(threads, progress))


def liars(
    n: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> Liars:
    """Count the bases that call an odd composite prime. It has to factor n.

    >>> liars(561)
    Liars(n=561, phi=320, fermat=320, euler=80, strong=10)
    """
    n = check.integer("n", n)
    return Liars(n, *_core.liars(max(n, 0), check.steering(threads, progress)))


def explain(
    n: SupportsIndex,
    *,
    bases: Iterable[SupportsIndex] = (2,),
    lucas: Iterable[SupportsIndex] | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> str:
    """Write a page for people on which tests n passes, and why. Its wording may change.

    >>> "Carmichael" in explain(561, bases=[2, 3])
    True
    """
    return _core.explain(
        check.within("n", n, 0),
        check.bases(bases),
        check.lucas(lucas),
        check.steering(threads, progress),
    )
