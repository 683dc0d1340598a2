"""The primes of a range, their tuples and counts, and the primes next to a number."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from typing import Generic, SupportsIndex, TypeVar

from . import _arguments as check
from . import _core
from ._arguments import LAST_WORD, OnProgress

# An iterator asks the library for one window of its range at a time. The first is narrow, so that the
# first primes come at once. Each is then twice as wide, until it is full or the widest.
FIRST_WIDTH = 2**10
WIDEST = 2**32
# A full window of words takes 16 to 32 MB.
FULL = 2**21
# The most by which two members of a tuple differ.
DIAMETER = 16
# How many primes are words (OEIS A007053).
LAST_INDEX = 425_656_284_035_217_743

T = TypeVar("T")
# For the ends of a window: where the search of it ended, what it found, and whether that fills it.
Find = Callable[[int, int], tuple[int, Iterator[T], bool]]


class Windows(Generic[T]):
    """An iterator over what `find` gives for each window from `low` to `high`, or without end.

    An interrupt loses nothing, and threads may share it. That is because all that changes is `state`,
    in one step, and because the iterators in it are Python's own, which hand out an item in one step.
    """

    def __init__(self, find: Find[T], low: int, high: int | None) -> None:
        self.find, self.high = find, high
        # The items in hand, and the start and width of the next window.
        self.state: tuple[Iterator[T], int, int] = (iter(()), low, FIRST_WIDTH)
        self.lock = threading.RLock()

    def __iter__(self) -> Iterator[T]:
        return self

    def __next__(self) -> T:
        while True:
            state = self.state
            for item in state[0]:
                return item
            with self.lock:
                if self.state is state:
                    self.advance(*state[1:])

    def advance(self, low: int, width: int) -> None:
        if self.high is not None and low > self.high:
            raise StopIteration
        last = low + width - 1 if self.high is None else min(low + width - 1, self.high)
        last, items, is_full = self.find(low, last)
        if low < 2**64 <= last + 1:
            width = FIRST_WIDTH
        self.state = (items, last + 1, width if is_full else min(2 * width, WIDEST))


def words(start: SupportsIndex, to: SupportsIndex) -> tuple[int, int]:
    """The ends of a range up to 2^64, as words. 2^64 - 1 is no more a prime than 2^64 is."""
    low, high = check.within("start", start, 0, 2**64), check.within("to", to, 0, 2**64)
    return min(low, LAST_WORD), min(high, LAST_WORD)


def primes(
    to: SupportsIndex | None = None,
    *,
    start: SupportsIndex = 0,
    threads: SupportsIndex | None = None,
) -> Iterator[int]:
    """Iterate over the primes from `start` to `to`, or without end. They are found as they are taken.

    The ends may have any size. Above 2**64 each prime is as sure as that of `next_prime`.

    >>> list(primes(20))
    [2, 3, 5, 7, 11, 13, 17, 19]
    >>> next(primes(start=10**30)) - 10**30
    57
    """
    low = check.within("start", start, 0)
    high = None if to is None else check.within("to", to, 0)
    steering = check.steering(threads, None)

    def find(low: int, high: int) -> tuple[int, Iterator[int], bool]:
        if low <= LAST_WORD:
            high = min(high, LAST_WORD)
            sieved = memoryview(_core.sieve(low, high, None, steering)).cast("Q")
            return high, iter(sieved), len(sieved) >= FULL
        tested = _core.primes_between(low, high, steering)
        # Longer primes take longer each, so fewer of them fill a window.
        return high, iter(tested), len(tested) > 2**26 // low.bit_length() ** 2

    return Windows(find, low, high)


def prime_tuples(
    size: SupportsIndex, to: SupportsIndex = 2**64, *, start: SupportsIndex = 0
) -> Iterator[tuple[int, ...]]:
    """Iterate over the tuples of `size` primes that lie as close as they can, from 2 (twins) to 6.

    Each lies wholly from `start` to `to`, which is at most 2**64.

    >>> list(prime_tuples(4, 110))
    [(5, 7, 11, 13), (11, 13, 17, 19), (101, 103, 107, 109)]
    """
    members = check.within("size", size, 2, 6)
    first, last = words(start, to)

    def find(low: int, high: int) -> tuple[int, Iterator[tuple[int, ...]], bool]:
        packed = _core.sieve(low, min(high + DIAMETER, last), members, (1, None))
        found = memoryview(packed).cast("Q")
        # A tuple belongs to the window in which it starts.
        while found and found[-members] > high:
            found = found[:-members]
        return high, zip(*[iter(found)] * members), len(found) >= FULL

    return Windows(find, first, last)


def count_primes(
    to: SupportsIndex,
    *,
    start: SupportsIndex = 0,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> int:
    """Count the primes from `start` to `to`, which is at most 2**64.

    A wide range is counted by a formula, in time that grows as about the 2/3 power of its end.

    >>> count_primes(10**10)
    455052511
    """
    return _core.count_primes(*words(start, to), None, check.steering(threads, progress))


def count_prime_tuples(
    size: SupportsIndex,
    to: SupportsIndex,
    *,
    start: SupportsIndex = 0,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> int:
    """Count the tuples that `prime_tuples` gives.

    >>> count_prime_tuples(2, 10**6)
    8169
    """
    members = check.within("size", size, 2, 6)
    return _core.count_primes(*words(start, to), members, check.steering(threads, progress))


def nth_prime(
    n: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> int:
    """Find the nth prime, where 2 is the first. It must be below 2**64.

    >>> nth_prime(10**6)
    15485863
    """
    return _core.nth_prime(check.within("n", n, 1, LAST_INDEX), check.steering(threads, progress))


def next_prime(
    n: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> int:
    """Find the least prime above n.

    Up to 3.3 * 10**24 it is proved. A larger one has passed Baillie-PSW and five more bases.

    >>> next_prime(10**100) - 10**100
    267
    """
    natural = max(check.integer("n", n), 0)
    return _core.nearest_prime(natural, True, check.steering(threads, progress))


def prev_prime(
    n: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> int:
    """Find the greatest prime below n, which is as sure as that of `next_prime`.

    >>> 2**64 - prev_prime(2**64)
    59
    """
    natural = max(check.integer("n", n), 0)
    return _core.nearest_prime(natural, False, check.steering(threads, progress))
