"""Random primes, RSA keys and Diffie-Hellman groups."""

from __future__ import annotations

import warnings
from typing import NamedTuple, SupportsIndex

from . import _arguments as check
from . import _core
from ._arguments import Classes, OnProgress


class SecurityWarning(UserWarning):
    """A prime or key is weaker than its user may think. The command warns in the same cases.

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", SecurityWarning)
    ...     random_prime(8, seed=1) == random_prime(8, seed=1)
    True
    """


def warn(doubts: dict[str, bool], seed: object, depth: int = 0) -> None:
    """Gives each warning that holds, at the line that called the public function."""
    for text, holds in {
        "these primes are no more secret than the seed": seed is not None,
        **doubts,
    }.items():
        if holds:
            warnings.warn(text, SecurityWarning, stacklevel=3 + depth)


class RsaKey(NamedTuple):
    """An RSA private key, with its unencrypted PKCS#8 text. Its `repr` shows nothing secret."""

    n: int
    e: int
    d: int
    p: int
    q: int
    pem: str

    @property
    def public_pem(self) -> str:
        """The public key, as `PUBLIC KEY` PEM. It is no field, so a key unpacks into six names."""
        return _core.public_pem(self.n, self.e)

    def __repr__(self) -> str:
        return f"<RsaKey of {self.n.bit_length()} bits>"


class DhGroup(NamedTuple):
    """A safe prime p, a generator g whose order is (p - 1)/2, and their PKCS#3 text."""

    p: int
    g: int
    pem: str

    def __repr__(self) -> str:
        return f"DhGroup(p={check.literal(self.p)}, g={self.g}, pem={self.pem!r})"


def random_prime(
    bits: SupportsIndex | None = None,
    *,
    start: SupportsIndex | None = None,
    to: SupportsIndex | None = None,
    mod: Classes | None = None,
    safe: bool = False,
    rsa: bool = False,
    rounds: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> int:
    """Draw a prime of exactly `bits` bits, or from `start` to `to`.

    Every prime that meets all the conditions is equally likely. If none does, it raises `ValueError`.

    mod: a modulus and the classes to keep, such as (4, [3]).
    safe: make (p - 1)/2 prime too.
    rsa: set the two top bits, and keep p - 1 coprime to 65537.
    rounds: those of Miller-Rabin besides Baillie-PSW; by default at least those of FIPS 186-5.
    seed: a number below 2**256, which gives the prime of the command's --seed. That is no more secret
        than the seed. By default the operating system gives a key.

    >>> random_prime(64, seed=42)
    15623285561006055659
    >>> random_prime(5, safe=True)
    23
    >>> random_prime(start=100, to=130, mod=(8, [1]))
    113
    """
    return draw(form(bits, start, to, mod, safe, rsa), 1, rounds, seed, threads, progress)[0]


def random_primes(
    bits: SupportsIndex | None = None,
    count: SupportsIndex = 1,
    *,
    start: SupportsIndex | None = None,
    to: SupportsIndex | None = None,
    mod: Classes | None = None,
    safe: bool = False,
    rsa: bool = False,
    rounds: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> list[int]:
    """Draw `count` primes as `random_prime` does, and sooner than one by one.

    >>> [p.bit_length() for p in random_primes(256, 3)]
    [256, 256, 256]
    """
    return draw(form(bits, start, to, mod, safe, rsa), count, rounds, seed, threads, progress)


def form(
    bits: SupportsIndex | None,
    start: SupportsIndex | None,
    to: SupportsIndex | None,
    mod: Classes | None,
    safe: bool,
    rsa: bool,
) -> dict[str, object]:
    size: object
    if bits is not None and start is None and to is None:
        size = check.within("bits", bits, 2, check.MOST_KEY_BITS)
    elif bits is None and to is not None:
        size = (check.within("start", 0 if start is None else start, 0), check.within("to", to, 0))
    else:
        raise TypeError("give either bits, or a range with start and to")
    flags = {"safe": check.flag("safe", safe), "rsa": check.flag("rsa", rsa)}
    return {"size": size, "classes": check.classes(mod), **flags}


def draw(
    wanted: dict[str, object],
    count: SupportsIndex,
    rounds: SupportsIndex | None,
    seed: SupportsIndex | None,
    threads: SupportsIndex | None,
    progress: OnProgress | None,
) -> list[int]:
    primes, doubts = _core.random_primes(
        wanted,
        check.within("count", count, 0, 10**8),
        check.optional("rounds", rounds, 1, 1000),
        check.seed(seed),
        check.steering(threads, progress),
    )
    warn(dict.fromkeys(doubts, True), seed, depth=1)
    return primes


def rsa_key(
    bits: SupportsIndex,
    *,
    exponent: SupportsIndex = 65537,
    safe: bool = False,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> RsaKey:
    """Make an RSA key whose modulus has exactly `bits` bits, an even number.

    With `safe`, (p - 1)/2 and (q - 1)/2 are prime too.

    It meets the conditions of FIPS 186-5 on p, q and d. That standard also asks for at least 2048
    bits, and an exponent between 2**16 and 2**256. A key is no more secret than its `seed`. Python
    cannot wipe an `int` or a `str`, so the key stays in the memory of the process.

    >>> key = rsa_key(2048)
    >>> key, pow(pow(42, key.e, key.n), key.d, key.n)
    (<RsaKey of 2048 bits>, 42)
    """
    (n, e, d, p, q), pem = _core.rsa_key(
        check.within("bits", bits, 1024, check.MOST_KEY_BITS),
        check.within("exponent", exponent, 3),
        check.flag("safe", safe),
        check.seed(seed),
        check.steering(threads, progress),
    )
    doubts = {
        "a modulus below 2048 bits is weak, and FIPS 186-5 does not allow it": n.bit_length()
        < 2048,
        "FIPS 186-5 allows only an exponent between 2^16 and 2^256": not 2**16 < e < 2**256,
    }
    warn(doubts, seed)
    return RsaKey(n, e, d, p, q, pem)


def dh_group(
    bits: SupportsIndex,
    *,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> DhGroup:
    """Make a group for Diffie-Hellman whose prime has exactly `bits` bits.

    >>> p, g, pem = dh_group(1024, seed=13)
    >>> pow(g, (p - 1) // 2, p), pem.splitlines()[0]
    (1, '-----BEGIN DH PARAMETERS-----')
    """
    group = DhGroup(
        *_core.dh_group(
            check.within("bits", bits, 1024, check.MOST_KEY_BITS),
            check.seed(seed),
            check.steering(threads, progress),
        )
    )
    warn({"a group below 2048 bits is weak": group.p.bit_length() < 2048}, seed)
    return group
