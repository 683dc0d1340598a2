"""Random primes, RSA keys and Diffie-Hellman groups."""

from __future__ import annotations

from typing import NamedTuple, SupportsIndex

from . import _arguments as check
from . import _core
from ._arguments import OnProgress


class RsaKey(NamedTuple):
    """An RSA private key, with its unencrypted PKCS#8 text. Its `repr` shows nothing secret."""

    n: int
    e: int
    d: int
    p: int
    q: int
    pem: str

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
    bits: SupportsIndex,
    *,
    safe: bool = False,
    rounds: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> int:
    """Draw a prime of exactly `bits` bits. Every such prime is equally likely.

    safe: make (p - 1)/2 prime too.
    rounds: those of Miller-Rabin besides Baillie-PSW; by default at least those of FIPS 186-5.
    seed: a number below 2**256, which gives the prime of the command's --seed. That is no more secret
        than the seed. By default the operating system gives a key.

    >>> random_prime(64, seed=42)
    15623285561006055659
    >>> random_prime(5, safe=True)
    23
    """
    return random_primes(
        bits, 1, safe=safe, rounds=rounds, seed=seed, threads=threads, progress=progress
    )[0]


def random_primes(
    bits: SupportsIndex,
    count: SupportsIndex,
    *,
    safe: bool = False,
    rounds: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> list[int]:
    """Draw `count` primes as `random_prime` does, and sooner than one by one.

    >>> [p.bit_length() for p in random_primes(256, 3)]
    [256, 256, 256]
    """
    return _core.random_primes(
        check.within("bits", bits, 2, check.MOST_KEY_BITS),
        check.within("count", count, 0, 10**8),
        check.flag("safe", safe),
        check.optional("rounds", rounds, 1, 1000),
        check.seed(seed),
        check.steering(threads, progress),
    )


def rsa_key(
    bits: SupportsIndex,
    *,
    exponent: SupportsIndex = 65537,
    seed: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    progress: OnProgress | None = None,
) -> RsaKey:
    """Make an RSA key whose modulus has exactly `bits` bits, an even number.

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
        check.seed(seed),
        check.steering(threads, progress),
    )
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
    return DhGroup(
        *_core.dh_group(
            check.within("bits", bits, 1024, check.MOST_KEY_BITS),
            check.seed(seed),
            check.steering(threads, progress),
        )
    )
