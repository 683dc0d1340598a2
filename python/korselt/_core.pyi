from collections.abc import Callable, Iterable
from typing import Any, Protocol, SupportsIndex, overload, type_check_only

from typing_extensions import TypeAlias

from ._arguments import OnProgress

_Steering: TypeAlias = tuple[int | None, Callable[[float, int | None], object] | None]
_Options: TypeAlias = dict[str, object]

__all__ = [
    "VERSION",
    "are_prime",
    "audit",
    "census",
    "census_rows",
    "command",
    "count_primes",
    "dh_group",
    "end_idle_threads",
    "explain",
    "factor",
    "first_failure",
    "fool",
    "hashed_bases",
    "is_prime",
    "jacobi",
    "liars",
    "nearest_prime",
    "nth_prime",
    "order",
    "primality",
    "primes_between",
    "prove",
    "pseudoprimes",
    "public_pem",
    "random_primes",
    "rsa_key",
    "search_bases",
    "sieve",
    "square_roots",
    "verify",
]

VERSION: str

@type_check_only
class _Array(Protocol):
    def __array__(self) -> Any: ...
    def __len__(self) -> int: ...

@overload
def is_prime(
    n: _Array,
    *,
    method: str = "auto",
    bases: Iterable[SupportsIndex] | None = None,
    rounds: SupportsIndex | None = None,
    lucas: Iterable[SupportsIndex] | None = None,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> Any: ...
@overload
def is_prime(
    n: SupportsIndex,
    *,
    method: str = "auto",
    bases: Iterable[SupportsIndex] | None = None,
    rounds: SupportsIndex | None = None,
    lucas: Iterable[SupportsIndex] | None = None,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> bool: ...
def command(launcher: list[str], arguments: list[str]) -> int: ...
def end_idle_threads() -> None: ...
def census(
    query: _Options, steps: int | None, steering: _Steering
) -> list[tuple[str, list[int], int, int, int]]: ...
def census_rows(
    query: _Options, steering: _Steering
) -> list[tuple[int, list[int], str, list[int]]]: ...
def pseudoprimes(query: _Options, steering: _Steering) -> list[int]: ...
def first_failure(bases: list[int], below: int | None, steering: _Steering) -> int | None: ...
def fool(
    bases: list[int], bits: int | None, count: int, seed: bytes | None, steering: _Steering
) -> list[tuple[int, list[int]]]: ...
def hashed_bases(
    below: int, buckets: int | None, fixed: list[int], max_base: int, steering: _Steering
) -> tuple[list[int], str, str]: ...
def random_primes(
    form: _Options, count: int, rounds: int | None, seed: bytes | None, steering: _Steering
) -> tuple[list[int], list[str]]: ...
def rsa_key(
    bits: int, exponent: int, safe: bool, seed: bytes | None, steering: _Steering
) -> tuple[list[int], str]: ...
def dh_group(bits: int, seed: bytes | None, steering: _Steering) -> tuple[int, int, str]: ...
def primality(n: int, options: _Options, steering: _Steering) -> tuple[str, str | None]: ...
def factor(n: int, steering: _Steering) -> list[tuple[int, int]]: ...
def prove(n: int, shown: str, format: str, seed: bytes | None, steering: _Steering) -> str: ...
def verify(text: str, steering: _Steering) -> int: ...
def sieve(low: int, high: int, size: int | None, steering: _Steering) -> bytes: ...
def primes_between(low: int, high: int, steering: _Steering) -> list[int]: ...
def count_primes(low: int, high: int, size: int | None, steering: _Steering) -> int: ...
def nth_prime(n: int, steering: _Steering) -> int: ...
def nearest_prime(n: int, is_above: bool, steering: _Steering) -> int: ...
def are_prime(packed: bytes, steering: _Steering) -> bytes: ...
def public_pem(n: int, e: int) -> str: ...
def search_bases(
    size: int, max_base: int, prime_bases: bool, fixed: list[int], top: int, steering: _Steering
) -> list[tuple[list[int], int | None]]: ...
def audit(
    test: Callable[[int], object], bits: int, seed: bytes | None, steering: _Steering
) -> list[tuple[int, bool, str, str]]: ...
def order(a: int, n: int, steering: _Steering) -> int: ...
def jacobi(a: int, n: int) -> int: ...
def square_roots(a: int, n: int, steering: _Steering) -> list[int]: ...
def liars(n: int, steering: _Steering) -> list[int]: ...
def explain(
    n: int, bases: list[int], lucas: tuple[int, int] | None, steering: _Steering
) -> str: ...
