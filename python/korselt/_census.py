"""Counts and lists of pseudoprimes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, SupportsIndex

from . import _arguments as check
from . import _core
from ._arguments import Classes, OnProgress

KINDS = ("fermat", "euler", "strong", "carmichael")


class Count(NamedTuple):
    """How many numbers of a kind lie from `start` to `to`. Each passes all the `bases`."""

    kind: str
    bases: tuple[int, ...]
    start: int
    to: int
    count: int  # type: ignore[assignment]


class Pseudoprime(NamedTuple):
    """A composite, its prime factors, one kind that it is of, and the bases to which it is so."""

    n: int
    factors: tuple[int, ...]
    kind: str
    bases: tuple[int, ...]


def query(
    to: SupportsIndex,
    start: SupportsIndex,
    kinds: str | Iterable[str],
    bases: Iterable[SupportsIndex],
    joint: bool,
    odd: bool,
    factors: SupportsIndex | None,
    lucas: Iterable[SupportsIndex] | None,
    mod: Classes | None,
    method: str,
) -> dict[str, object]:
    names = [kinds] if isinstance(kinds, str) else check.items("kinds", kinds)
    return {
        "to": check.within("to", to, 0, check.LAST_CENSUS_BOUND),
        "start": check.within("start", start, 0, check.LAST_CENSUS_BOUND),
        "kinds": [check.text("kinds", name) for name in names],
        "bases": check.bases(bases),
        "joint": check.flag("joint", joint),
        "odd": check.flag("odd", odd),
        "factors": check.optional("factors", factors, 1, 64),
        "lucas": check.lucas(lucas),
        "modulo": check.classes(mod, check.LAST_WORD),
        "method": check.text("method", method),
    }


def census(
    to: SupportsIndex,
    *,
    start: SupportsIndex = 1,
    kinds: str | Iterable[str] = KINDS,
    bases: Iterable[SupportsIndex] = (2,),
    joint: bool = False,
    odd: bool = False,
    factors: SupportsIndex | None = None,
    lucas: Iterable[SupportsIndex] | None = None,
    mod: Classes | None = None,
    steps: SupportsIndex | None = 10,
    method: str = "auto",
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> list[Count]:
    """Count the numbers of each kind from `start` to `to`, by bound, then kind, then base.

    to: at most 2**96, or 2**64 for prime and the kinds of Lucas test by themselves.
    kinds: any of fermat, euler, strong, carmichael, lucas, strong-lucas, extra-strong-lucas,
        almost-extra-strong-lucas, frobenius, lucas-carmichael, bpsw, weak and prime. Kinds
        joined by +, as in "fermat+lucas", count the numbers that are of them all.
    bases: each is counted on its own, unless `joint` asks for the numbers that pass them all.
    odd: leave out even numbers, as most papers do.
    factors: keep the numbers with exactly so many prime factors, counted with multiplicity.
    lucas: (P, Q) for lucas, strong-lucas and frobenius, in place of Selfridge's parameters.
    mod: (M, R) or (M, [R, ...]) keeps the numbers in these classes mod M.
    steps: also give the counts at each power of 10 or of 2, or with `None` only at `to`.
    method: auto, order or sieve. The result is the same with each.

    >>> [row.count for row in census(10**6, steps=None)]
    [245, 114, 46, 43]
    >>> census(10**7, kinds=["strong"], bases=[2, 3], joint=True)[-1]
    Count(kind='strong', bases=(2, 3), start=1, to=10000000, count=7)
    """
    ratio = None if steps is None else check.integer("steps", steps)
    if ratio not in (10, 2, None):
        raise ValueError("steps: it must be 10, 2 or None")
    rows = _core.census(
        query(to, start, kinds, bases, joint, odd, factors, lucas, mod, method),
        ratio,
        check.steering(threads, progress),
    )
    return [Count(kind, tuple(passed), low, high, count) for kind, passed, low, high, count in rows]


def census_list(
    to: SupportsIndex,
    *,
    start: SupportsIndex = 1,
    kinds: str | Iterable[str] = KINDS,
    bases: Iterable[SupportsIndex] = (2,),
    joint: bool = False,
    odd: bool = False,
    factors: SupportsIndex | None = None,
    lucas: Iterable[SupportsIndex] | None = None,
    mod: Classes | None = None,
    method: str = "auto",
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> list[Pseudoprime]:
    """List the numbers that `census` counts, ascending, with a row for each kind that one is of.

    >>> for row in census_list(561, start=500, bases=[2, 3, 5]):
    ...     print(row)
    Pseudoprime(n=561, factors=(3, 11, 17), kind='fermat', bases=(2, 5))
    Pseudoprime(n=561, factors=(3, 11, 17), kind='euler', bases=(2,))
    Pseudoprime(n=561, factors=(3, 11, 17), kind='carmichael', bases=())
    """
    rows = _core.census_rows(
        query(to, start, kinds, bases, joint, odd, factors, lucas, mod, method),
        check.steering(threads, progress),
    )
    return [Pseudoprime(n, tuple(primes), kind, tuple(passed)) for n, primes, kind, passed in rows]


def pseudoprimes(
    to: SupportsIndex,
    *,
    start: SupportsIndex = 1,
    kind: str = "fermat",
    bases: Iterable[SupportsIndex] = (2,),
    odd: bool = False,
    factors: SupportsIndex | None = None,
    lucas: Iterable[SupportsIndex] | None = None,
    mod: Classes | None = None,
    method: str = "auto",
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> list[int]:
    """List the numbers of one kind that pass all the bases. The options are those of `census`.

    >>> pseudoprimes(1200)
    [341, 561, 645, 1105]
    >>> pseudoprimes(2000, kind="lucas", lucas=(1, -1))
    [323, 377, 1891]
    """
    kinds = check.text("kind", kind)
    return _core.pseudoprimes(
        query(to, start, kinds, bases, True, odd, factors, lucas, mod, method),
        check.steering(threads, progress),
    )
