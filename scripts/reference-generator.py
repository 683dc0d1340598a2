#!/usr/bin/env python3
"""Compute seeded output from the definitions in docs/generator.md, sharing no code with korselt.

It is where the tests' vectors come from, and needs the packages gmpy2 and cryptography.
`reference-generator.py rsa 2048 3 7` prints what `korselt rsa --bits 2048 --count 3 --seed 7` does.
"""

import argparse
import math
import struct
from collections.abc import Iterator
from itertools import count

import gmpy2
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import dh, rsa
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms

SMALL_PRIMES = gmpy2.primorial(2000)


def chunks(seed: int, stream: int, size: int) -> Iterator[int]:
    """A stream as numbers of so many bytes."""
    chacha = algorithms.ChaCha20(seed.to_bytes(32, "little"), struct.pack("<QQ", 0, stream))
    keystream = Cipher(chacha, mode=None).encryptor()
    while True:
        yield int.from_bytes(keystream.update(bytes(size)), "little")


def draws(seed: int, stream: int, bits: int) -> Iterator[int]:
    """The draws of a stream, cut to `bits`, with the top bit set."""
    return (x % 2**bits | 1 << (bits - 1) for x in chunks(seed, stream, 4 * math.ceil(bits / 32)))


def is_safe(p: int) -> bool:
    if p > 4001 and gmpy2.gcd(p * (p // 2), SMALL_PRIMES) > 1:
        return False
    return bool(gmpy2.is_prime(p) and gmpy2.is_prime(p // 2))


def prime(seed: int, i: int, bits: int) -> int:
    candidates = (x | (bits > 2) for x in draws(seed, i, bits))
    return next(p for p in candidates if gmpy2.is_prime(p))


def safe_prime(seed: int, i: int, bits: int) -> int:
    return next(filter(is_safe, (x | (3 if bits > 3 else 1) for x in draws(seed, i, bits))))


def rsa_primes(seed: int, stream: int, bits: int, e: int, safe: bool) -> Iterator[int]:
    candidates = (x | 1 << (bits - 2) | (3 if safe else 1) for x in draws(seed, stream, bits))
    test = is_safe if safe else gmpy2.is_prime
    return (p for p in candidates if math.gcd(p - 1, e) == 1 and test(p))


def lattice_prime(args: argparse.Namespace, i: int) -> int:
    """A prime with --mod or a range."""
    low, high = args.range or (2 ** (args.bits - 1), 2**args.bits - 1)
    low, e = max(low, 2), args.exponent if args.kind == "rsa-prime" else 1
    if e > 1:
        low = max(low, 3 << (low.bit_length() - 2))
        high = min(high, 2 ** low.bit_length() - 1)
    modulus, *given = args.mod or (1, 0)
    step = math.lcm(modulus, 4 if args.safe else 2)
    classes = sorted({r + modulus * k for r in given for k in range(step // modulus)})
    fertile = [
        r
        for r in classes
        if math.gcd(r, step) == 1 == math.gcd(r - 1, step, e)
        and (not args.safe or math.gcd(r // 2, step // 2) == 1)
    ]
    if low > 2 * step + 1:
        classes = fertile
    elif not fertile:
        high = min(high, 2 * step + 1)
    base = low - low % step
    last = (high - base) // step
    for x in chunks(args.seed, i, 8 + 8 * math.ceil(last.bit_length() / 64)):
        j, t = x % 2 ** (len(classes) - 1).bit_length(), (x >> 64) % 2 ** last.bit_length()
        p: int = base + step * t + classes[j] if j < len(classes) and t <= last else 0
        is_fit = low <= p <= high and math.gcd(p - 1, e) == 1
        if is_fit and (is_safe(p) if args.safe else gmpy2.is_prime(p)):
            return p
    raise AssertionError("a stream has no end")


def rsa_key(seed: int, i: int, bits: int, e: int, safe: bool) -> str:
    half = bits // 2
    ps, qs = (rsa_primes(seed, stream, half, e, safe) for stream in (2 * i, 2 * i + 1))
    while True:
        p, q = next(ps), next(qs)
        d = pow(e, -1, math.lcm(p - 1, q - 1))
        if abs(p - q) > 2 ** (half - 100) and d > 2**half:
            break
    public = rsa.RSAPublicNumbers(e, p * q)
    key = rsa.RSAPrivateNumbers(p, q, d, d % (p - 1), d % (q - 1), pow(q, -1, p), public)
    pem: bytes = key.private_key().private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return pem.decode().strip()


def group_prime(seed: int, i: int, bits: int) -> int:
    start = next(draws(seed, i, bits)) & ~(1 << 64)
    return next(filter(is_safe, count(start + (23 - start) % 120, 120)))


def result(args: argparse.Namespace, i: int) -> int | str:
    kind, seed, bits, e = args.kind, args.seed, args.bits, args.exponent
    if args.mod or args.range:
        return lattice_prime(args, i)
    if kind == "prime":
        return safe_prime(seed, i, bits) if args.safe else prime(seed, i, bits)
    if kind == "rsa-prime":
        return next(rsa_primes(seed, i, bits, e, args.safe))
    if kind == "rsa":
        return rsa_key(seed, i, bits, e, args.safe)
    p = group_prime(seed, i, bits)
    if kind == "moduli":
        return f"19700101000000 2 6 64 {bits - 1} 5 {p:X}"
    group = dh.DHParameterNumbers(p, 2).parameters()
    pem: bytes = group.parameter_bytes(
        serialization.Encoding.PEM, serialization.ParameterFormat.PKCS3
    )
    return pem.decode().strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["prime", "rsa-prime", "rsa", "dh", "moduli"])
    for name in ("bits", "count", "seed"):
        parser.add_argument(name, type=int)
    parser.add_argument("--exponent", type=int, default=65537)
    parser.add_argument("--safe", action="store_true")
    parser.add_argument("--mod", type=int, nargs="+", help="the modulus, and then its classes")
    parser.add_argument("--range", type=int, nargs=2, help="it takes the place of the bits")
    args = parser.parse_args()
    for i in range(args.count):
        value = result(args, i)
        print(value if isinstance(value, str) else gmpy2.mpz(value))


if __name__ == "__main__":
    main()
