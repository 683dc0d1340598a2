"""Checks the types and sizes of arguments, in the command's words. The library checks the rest."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Iterable
from typing import NamedTuple, SupportsIndex, TypeVar, Union

T = TypeVar("T")

LAST_WORD = 2**64 - 1
LAST_CENSUS_BOUND = 2**96
MOST_BITS = 2**20
MOST_ITEMS = 1000
MOST_KEY_BITS = 16384
MOST_THREADS = 1024


class Progress(NamedTuple):
    """How far a call has come.

    `fraction` is the estimated share that is done, from 0 to 1. Work whose end is not known, such as
    factoring, starts again from 0 at each step. In `first_failure`, every number under
    `proved_below` has been ruled out; elsewhere it is `None`.

    >>> reports = []
    >>> count_primes(10**9, progress=reports.append)
    50847534
    >>> reports[-1]
    Progress(fraction=1.0, proved_below=None)
    """

    fraction: float
    proved_below: int | None


OnProgress = Callable[[Progress], object]
# A modulus, and one class or several.
Classes = tuple[SupportsIndex, Union[SupportsIndex, Iterable[SupportsIndex]]]


def wrong_type(name: str, value: object, expected: str) -> TypeError:
    return TypeError(f"{name}: it must be {expected}, not {type(value).__name__}")


def shown(n: int) -> str:
    """A number as a message names it. Python refuses to write a long one in decimal."""
    return f"'{n}'" if n.bit_length() <= 200 else f"a number of {n.bit_length()} bits"


def literal(n: int) -> str:
    """A number as a `repr` shows it: in hexadecimal if it is longer than Python writes in decimal."""
    try:
        return repr(n)
    except ValueError:
        return hex(n)


def integer(name: str, value: SupportsIndex) -> int:
    try:
        n = operator.index(value)
    except TypeError:
        raise wrong_type(name, value, "an integer") from None
    if n.bit_length() > MOST_BITS:
        raise ValueError(f"{name}: {shown(n)} is too large: the limit is 2^20 bits")
    return n


def within(name: str, value: SupportsIndex, low: int, high: int | None = None) -> int:
    n = integer(name, value)
    if low <= n and (high is None or n <= high):
        return n
    ends = {2**64 - 1: "2^64 - 1", 2**64: "2^64", 2**96: "2^96"}
    limit = f"at least {low}" if high is None else f"from {low} to {ends.get(high, high)}"
    raise ValueError(f"{name}: {shown(n)} is out of range: it must be {limit}")


def optional(name: str, value: SupportsIndex | None, low: int, high: int) -> int | None:
    return None if value is None else within(name, value, low, high)


def flag(name: str, value: bool) -> bool:
    """`True` or `False`, or what equals one, as 1 and NumPy's do. "false" would count as true."""
    if value is not None and (isinstance(value, Iterable) or value not in (True, False)):
        raise wrong_type(name, value, "True or False")
    return bool(value)


def text(name: str, value: str) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, value, "a string")
    return value


def items(name: str, values: Iterable[T]) -> list[T]:
    """The values as a list. An endless iterator is refused, and not read for ever."""
    if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
        raise wrong_type(name, values, "a list or another iterable")
    first = list(itertools.islice(values, MOST_ITEMS + 1))
    if len(first) > MOST_ITEMS:
        raise ValueError(f"{name}: a list may have at most {MOST_ITEMS} items")
    return first


def bases(values: Iterable[SupportsIndex], name: str = "bases") -> list[int]:
    return [within(name, base, 2, LAST_WORD) for base in items(name, values)]


def lucas(values: Iterable[SupportsIndex] | None) -> tuple[int, int] | None:
    if values is None:
        return None
    pair = [within("lucas", value, 1 - 2**31, 2**31 - 1) for value in items("lucas", values)]
    if len(pair) != 2:
        raise ValueError("lucas: it is not two numbers: write (P, Q), such as (1, -1)")
    return pair[0], pair[1]


def classes(value: Classes | None, most: int | None = None) -> tuple[int, list[int]] | None:
    if value is None:
        return None
    if not isinstance(value, (tuple, list)) or len(value) != 2:
        raise wrong_type("mod", value, "a modulus and its classes, such as (5, [2, 3])")
    modulus, kept = within("mod", value[0], 1, most), value[1]
    listed = items("mod", kept) if isinstance(kept, Iterable) else [kept]
    return modulus, [within("mod", r, 1 - modulus, modulus - 1) % modulus for r in listed]


def seed(value: SupportsIndex | None) -> bytes | None:
    """The bytes of the command's --seed. It may be a secret, so no message quotes it."""
    if value is None:
        return None
    n = integer("seed", value)
    if not 0 <= n < 2**256:
        raise ValueError("the seed must be a whole number from 0 to 2^256 - 1")
    return n.to_bytes(32, "little")


def steering(
    threads: SupportsIndex | None, progress: OnProgress | None
) -> tuple[int | None, Callable[[float, int | None], object] | None]:
    count = optional("threads", threads, 1, MOST_THREADS)
    if progress is None:
        return count, None
    if not callable(progress):
        raise wrong_type("progress", progress, "callable")
    return count, lambda fraction, proved_below: progress(Progress(fraction, proved_below))
