"""Which probability vectors are the signatures of systems: the Kruskal–Katona theorem.

The sets of failed components that a system survives are closed under taking subsets, and ``C(n, k) S_k`` of
them have size k. If any such family has these counts, then so has the one that takes the first sets of each size
in colexicographic order.
"""

from collections.abc import Hashable
from functools import lru_cache
from math import comb
from typing import Any

from mssig import limits
from mssig.diagrams.builder import ACCEPT, REJECT, build
from mssig.diagrams.source import Stored
from mssig.errors import InputError
from mssig.rationals import show_number
from mssig.signatures.mixed import as_signature, tail
from mssig.signatures.notation import show_beside
from mssig.signatures.single import binomials
from mssig.systems.system import System

__all__ = ["realize"]


def realize(signature: Any) -> System:
    """A semicoherent system on the components 1..n that has this signature. Some of them may be irrelevant.

    The cost is a small multiple of n² operations on integers of n bits.

    Raises
    ------
    InputError
        If there is none. The message names the count of path sets that is not whole, or the Kruskal–Katona
        inequality that fails.

    Examples
    --------
    >>> ms.realize("1/3, 2/3, 0")
    ms.System.from_paths([[1, 2], [1, 3]])
    >>> ms.realize("2/3, 0, 1/3")
    Traceback (most recent call last):
    mssig.errors.InputError: No system has this signature: the Kruskal–Katona inequality r_2 >= 2 ...
    """
    shares = tail(as_signature(signature))
    n = len(shares) - 1
    limits.check("operations", n**3, f"Realizing a signature of order {n:,} takes {{}} operations", None)
    survived: list[int] = []
    for k, (share, sets) in enumerate(zip(shares, binomials(n), strict=True)):
        if (count := share * sets).denominator != 1:
            raise InputError(
                f"No system has this signature: its number of path sets of size {n - k}, r_{n - k} = C({n}, {k}) "
                f"S_{k} = {show_number(count)}, is not a whole number. It belongs only to a mixed system."
            )
        survived.append(int(count))
    for k in range(1, n):
        if (least := _shadow(survived[k], k, n)) > survived[k - 1]:
            raise InputError(
                f"No system has this signature: the Kruskal–Katona inequality r_{n - k + 1} >= {show_number(least)} "
                f"fails. The r_{n - k} = {show_number(survived[k])} path sets of size {n - k} lie in at least that "
                f"many of size {n - k + 1}, but the signature gives {show_beside(survived[k - 1], least)}. "
                "It belongs only to a mixed system."
            )
    return _compressed(survived)


def _shadow(count: int, k: int, n: int) -> int:
    """The fewest sets of size k - 1 that lie in `count` sets of size k: each term of its cascade, lowered."""
    total, term = 0, comb(n, k)
    while count:  # term is C(n, k)
        if term <= count:
            count, total = count - term, total + term * k // (n - k + 1)
            term, k = term * k // n, k - 1
        else:
            term = term * (n - k) // n
        n -= 1
    return total


def _compressed(survived: list[int]) -> System:
    """The system that survives the first ``survived[k]`` sets of k failures, with component 1 the last to join."""
    n, row = len(survived) - 1, lru_cache(maxsize=1)(binomials)

    def step(layer: int, state: tuple[int, tuple[int, ...]], works: int) -> Hashable:
        # Any fewer than `safe` further failures are survived, and the first counts[j] sets of safe + j.
        (safe, counts), sets = state, row(n - layer - 1)
        sizes = [(count, sets[k] if k < len(sets) else 0) for k, count in enumerate(counts, safe)]
        if works:
            kept = [min(count, without) for count, without in sizes]
        else:
            safe, kept = safe - 1, [max(count - without, 0) for count, without in sizes]
        full = 0
        while full < len(kept) and safe + full < len(sets) and kept[full] == sets[safe + full]:
            full += 1
        safe, partial = safe + full, tuple(filter(None, kept[full:]))
        return REJECT if safe == 0 else ACCEPT if safe >= len(sets) else (safe, partial)

    return System(Stored(build(tuple(range(1, n + 1)), (1, tuple(survived[1:])), step)))
