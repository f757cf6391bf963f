"""Which probability vectors are the signatures of systems: the Kruskal–Katona theorem.

The sets of failed components that a system survives are closed under taking subsets, and ``C(n, k) S_k`` of
them have size k. If any such family has these counts, then so has the one that takes the first sets of each size
in colexicographic order.
"""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from math import comb

from mssig import limits
from mssig.diagrams.builder import ACCEPT, REJECT, build
from mssig.diagrams.source import Stored
from mssig.errors import InputError, TooLargeError
from mssig.rationals import as_whole, show_number
from mssig.signatures.mixed import Signature, SignatureLike, as_signature, tail
from mssig.signatures.notation import show_beside
from mssig.signatures.single import binomials
from mssig.systems.system import System

__all__ = ["LARGEST_LISTED_ORDER", "realize", "semicoherent_signatures", "signature_count"]

LARGEST_LISTED_ORDER = 9


def realize(signature: SignatureLike) -> System:
    r"""A semicoherent system on the components 1..n that has this signature. Some of them may be irrelevant.

    There is one exactly when the numbers of sets of k failures that it must survive,

    .. math:: f_k = \binom{n}{k} \sum_{i>k} s_i,

    are whole and satisfy the Kruskal–Katona inequalities: for the cascade :math:`a_k > a_{k-1} > \dots`,

    .. math:: f_k = \sum_i \binom{a_i}{i} \quad \text{implies} \quad f_{k-1} \ge \sum_i \binom{a_i}{i-1}.

    Parameters
    ----------
    signature : DataArray, sequence, str or System
        Probabilities for k = 1..n, written exactly, as in ``"1/3, 2/3, 0"``. A system stands for its signature.

    Returns
    -------
    System
        The one that survives the first :math:`f_k` sets of each size k, in colexicographic order.

    Raises
    ------
    InputError
        If there is none. The message names the count of path sets that is not whole, or the Kruskal–Katona
        inequality that fails.

    Notes
    -----
    The cost is a small multiple of n² operations on integers of n bits.

    References
    ----------
    D'Andrea, A. and De Sanctis, L. (2015). The Kruskal–Katona theorem and a characterization of system signatures.
    *Journal of Applied Probability* 52, 508–518.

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

    # Boland's formula: the system survives r_(n-k) = C(n, k) S_k of the sets of k failures.
    survived: list[int] = []
    for k, (share, sets) in enumerate(zip(shares, binomials(n), strict=True)):
        count = share * sets
        if count.denominator != 1:
            raise InputError(
                f"No system has this signature: its number of path sets of size {n - k}, r_{n - k} = C({n}, {k}) "
                f"S_{k} = {show_number(count)}, is not a whole number. It belongs only to a mixed system."
            )
        survived.append(int(count))

    for k in range(1, n):
        least = _shadow(survived[k], k, n)
        if least > survived[k - 1]:
            raise InputError(
                f"No system has this signature: the Kruskal–Katona inequality r_{n - k + 1} >= {show_number(least)} "
                f"fails. The r_{n - k} = {show_number(survived[k])} path sets of size {n - k} lie in at least that "
                f"many of size {n - k + 1}, but the signature gives {show_beside(survived[k - 1], least)}. "
                "It belongs only to a mixed system."
            )
    return _compressed(survived)


def semicoherent_signatures(n: int) -> Iterator[Signature]:
    r"""Every signature that a semicoherent system of order n has, one at a time, for n up to 9.

    They are the vectors

    .. math:: s_k = f_{k-1} \Big/ \binom{n}{k-1} - f_k \Big/ \binom{n}{k}

    for the whole numbers :math:`f_0 = 1, f_1, \dots, f_n = 0` that meet the inequalities of `realize`.

    Parameters
    ----------
    n : int
        The order, from 1 to 9.

    Returns
    -------
    iterator of tuple of Fraction
        Each signature once, from that of the series system to that of the parallel one. There are 1, 3, 8, 24, 94,
        551, 5,459, 100,707 and 3,718,352. `realize` gives a system that has one.

    Raises
    ------
    TooLargeError
        If n is above 9.

    Notes
    -----
    No system is built, and a signature costs at most n steps.

    References
    ----------
    D'Andrea, A. and De Sanctis, L. (2015). The Kruskal–Katona theorem and a characterization of system signatures.
    *Journal of Applied Probability* 52, 508–518.

    Examples
    --------
    >>> [", ".join(map(str, signature)) for signature in ms.semicoherent_signatures(2)]
    ['1, 0', '1/2, 1/2', '0, 1']
    """
    n = as_whole(n, "The order n")
    if n > LARGEST_LISTED_ORDER:
        raise TooLargeError(
            f"The list of signatures ends at order {LARGEST_LISTED_ORDER}, a limit that cannot be raised: order {n} "
            "has hundreds of millions or more. Draw some systems at random with mssig.testing.systems."
        )
    return _continuations((), 1, n)


def signature_count(n: int) -> int:
    """The number of `semicoherent_signatures`, without listing them."""
    # The number of ways to go on from each f_k, for k = n down to 0.
    ways = [1]
    for k in range(n, 0, -1):
        ways = [sum(ways[: len(_next_masses(before, k, n))]) for before in range(comb(n, k - 1) + 1)]
    return ways[1]


def _continuations(start: Signature, survived: int, n: int) -> Iterator[Signature]:
    """The signatures that begin with these k - 1 entries, where f_(k-1) is `survived`."""
    k = len(start) + 1
    for following, mass in enumerate(_next_masses(survived, k, n)):
        if k == n:
            yield (*start, mass)
        else:
            yield from _continuations((*start, mass), following, n)


@cache
def _next_masses(before: int, k: int, n: int) -> list[Fraction]:
    """s_k for each f_k = 0, 1, ... that can follow f_(k-1) = `before`. The shadow grows with f_k."""
    most = comb(n, k) if k < n else 0  # no system survives the failure of all its components
    allowed = [count for count in range(most + 1) if _shadow(count, k, n) <= before]
    return [Fraction(before, comb(n, k - 1)) - Fraction(count, comb(n, k)) for count in allowed]


def _shadow(count: int, k: int, n: int) -> int:
    """The fewest sets of size k - 1 that lie in `count` sets of size k, out of n elements."""
    # Kruskal–Katona: if count = C(a_k, k) + C(a_(k-1), k - 1) + ..., with each a the largest that fits,
    # then the fewest is C(a_k, k - 1) + C(a_(k-1), k - 2) + ...
    fewest = 0
    a = n
    term = comb(a, k)  # stays C(a, k), by ratios of neighbouring binomials
    while count:
        if term <= count:
            count -= term
            fewest += term * k // (a - k + 1)  # C(a, k - 1)
            term = term * k // a  # C(a - 1, k - 1)
            k -= 1
        else:
            term = term * (a - k) // a  # C(a - 1, k)
        a -= 1
    return fewest


def _compressed(survived: list[int]) -> System:
    """The system that survives the first ``survived[k]`` sets of k failures, with component 1 the last to join."""
    n = len(survived) - 1
    pascal_row = lru_cache(maxsize=1)(binomials)  # the builder finishes a layer before it starts the next

    def step(layer: int, state: tuple[int, tuple[int, ...]], works: int) -> Hashable:
        # Any fewer than `safe` further failures are survived, and so are the first counts[j] sets of safe + j.
        safe, counts = state
        later = n - layer - 1
        sets_of_later = pascal_row(later)

        # Of the sets of size k, the C(later, k) without this component come first.
        kept = []
        for k, count in enumerate(counts, safe):
            without = sets_of_later[k] if k <= later else 0
            kept.append(min(count, without) if works else max(count - without, 0))
        if not works:
            safe -= 1

        # A size whose sets are all survived is safe too. So equal futures get equal states.
        complete = 0
        while complete < len(kept) and safe <= later and kept[complete] == sets_of_later[safe]:
            complete += 1
            safe += 1
        if safe == 0:
            return REJECT
        if safe > later:
            return ACCEPT
        return safe, tuple(count for count in kept[complete:] if count > 0)

    start = (1, tuple(survived[1:]))
    return System(Stored(build(tuple(range(1, n + 1)), start, step)))
