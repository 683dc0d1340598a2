"""NumPy arrays in and out. NumPy is imported only once an array is given or asked for."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _arguments as check
from . import _core
from ._arguments import OnProgress
from ._numbers import primality
from ._primes import words

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray


def is_prime(n: Any, **options: Any) -> bool | NDArray[numpy.bool_]:
    """What the public `is_prime` does with an array, or with options."""
    if "numpy" not in sys.modules or not hasattr(n, "__array__") or getattr(n, "ndim", 0) == 0:
        return bool(primality(n, **options))
    import numpy

    if isinstance(n, numpy.ma.MaskedArray):
        raise check.wrong_type("n", n, "an array without a mask")
    array = numpy.asarray(n)
    if array.size and array.dtype.kind not in "iuO":
        raise TypeError(f"n: it must be an array of integers, not of {array.dtype}")
    if array.dtype.kind == "O" or set(options) - {"threads", "progress"}:
        verdicts = [bool(primality(each, **options)) for each in array.flat]
        return numpy.array(verdicts, dtype=bool).reshape(array.shape)
    steering = check.steering(options.get("threads"), options.get("progress"))
    packed = numpy.where(array > 0, array, 0).astype(numpy.uint64, copy=False).tobytes()
    found = bytearray(_core.are_prime(packed, steering))
    return numpy.frombuffer(found, dtype=bool).reshape(array.shape)


def primes_array(
    to: SupportsIndex,
    *,
    start: SupportsIndex = 0,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> NDArray[numpy.uint64]:
    """Give the primes from `start` to `to`, which is at most 2**64, as a NumPy array of `uint64`.

    >>> primes_array(113, start=100).tolist()
    [101, 103, 107, 109, 113]
    """
    import numpy

    low, high = words(start, to)
    steering = check.steering(threads, progress)
    # With its size known first, an array that is too large raises MemoryError.
    array = numpy.empty(_core.count_primes(low, high, None, steering), dtype=numpy.uint64)
    done, width = 0, 2**28
    for first in range(low, high + 1, width):
        packed = _core.sieve(first, min(first + width - 1, high), None, (steering[0], None))
        window = numpy.frombuffer(packed, dtype=numpy.uint64)
        array[done : done + len(window)] = window
        done += len(window)
    return array
