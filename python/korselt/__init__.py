"""Count and list the composites that fool primality tests, and generate RSA-size primes.

>>> pseudoprimes(2000, kind="carmichael")
[561, 1105, 1729]
>>> first_failure([2, 3])
1373653

A number may be anything with `__index__`, and ranges include both ends. An argument of the wrong
type raises `TypeError`, and one that is out of range `ValueError`.

Long calls let other threads run, and stop at Ctrl-C. They take two arguments that never change a
result. `threads` is by default the cores that the process may use. `progress` is called with a
`Progress` ten times a second and once at the end, on the calling thread. If it raises, the work
ends and the call raises the same.
"""

import os as _os

from . import _core
from ._arguments import Progress
from ._arrays import primes_array
from ._audit import Finding, audit
from ._bases import (
    Forgery,
    HashedBases,
    RankedSet,
    first_failure,
    fool,
    hashed_bases,
    search_bases,
)
from ._census import Count, Pseudoprime, census, census_list, pseudoprimes
from ._core import is_prime
from ._generate import (
    DhGroup,
    RsaKey,
    SecurityWarning,
    dh_group,
    random_prime,
    random_primes,
    rsa_key,
)
from ._numbers import Primality, factor, primality, prove, verify
from ._primes import (
    count_prime_tuples,
    count_primes,
    next_prime,
    nth_prime,
    prev_prime,
    prime_tuples,
    primes,
)
from ._residues import Liars, explain, jacobi, liars, order, sqrt_mod

__version__: str = _core.VERSION
__all__ = [
    "Count",
    "DhGroup",
    "Finding",
    "Forgery",
    "HashedBases",
    "Liars",
    "Primality",
    "Progress",
    "Pseudoprime",
    "RankedSet",
    "RsaKey",
    "SecurityWarning",
    "audit",
    "census",
    "census_list",
    "count_prime_tuples",
    "count_primes",
    "dh_group",
    "explain",
    "factor",
    "first_failure",
    "fool",
    "hashed_bases",
    "is_prime",
    "jacobi",
    "liars",
    "next_prime",
    "nth_prime",
    "order",
    "prev_prime",
    "primality",
    "prime_tuples",
    "primes",
    "primes_array",
    "prove",
    "pseudoprimes",
    "random_prime",
    "random_primes",
    "rsa_key",
    "search_bases",
    "sqrt_mod",
    "verify",
]

# A pickle then names no private module, and so outlives a change of the layout.
for _name in __all__:
    globals()[_name].__module__ = __name__

if hasattr(_os, "register_at_fork"):
    _os.register_at_fork(before=_core.end_idle_threads)
