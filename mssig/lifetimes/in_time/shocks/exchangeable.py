"""Shocks whose rates depend only on their sizes, in closed form.

Any k given components all outlive t with the probability ``exp(-L_k t)``, where L_k is the total rate of the shocks
that hit one of them. So a system with the reliability polynomial ``h(p) = sum_k a_k p^k`` has

    Pr(T > t) = sum_k a_k exp(-L_k t).

The terms cancel heavily, so they are summed in ball arithmetic.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import comb, inf
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq_poly, fmpz_poly

from mssig import limits
from mssig.accuracy import SAMPLE_INSTEAD
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.products import nested_product
from mssig.diagrams.weights import weigh
from mssig.lifetimes.in_time.shocks.shock_set import Shocks
from mssig.lifetimes.working_sets import rows_of
from mssig.rationals import from_flint, to_flint

__all__ = ["Terms", "exchangeable_counts", "exponential_sum", "shares_by_counts", "survival_terms"]

#: ``sum c exp(-L t)``, as the coefficient c of each rate L.
Terms = Mapping[Fraction, Fraction]

_GOOD_BITS = 60  # to which a sum is certified: past the 53 of a float
_FLOAT_RANGE = 1140  # bits after the point that hold every digit of the least float
_BALL_COST = 1000  # operations that take as long as one on balls


def survival_terms(law: Shocks, diagram: Diagram, links: Array) -> Terms:
    """Those of ``Pr(T > t)``. With the link a, a component counts with the probability ``a p``."""
    weights = np.empty((law.n, 2), dtype=object)  # axes: layer, failed or working
    for layer, row in enumerate(rows_of(law.components, diagram)):
        working = fmpq_poly([0, to_flint(Fraction(float(links[row])))])
        weights[layer, 0] = 1 - working
        weights[layer, 1] = working
    terms: dict[Fraction, Fraction] = defaultdict(Fraction)
    for rate, coefficient in zip(_set_rates(law), weigh(diagram, weights).item().coeffs(), strict=False):
        terms[rate] += from_flint(coefficient)
    return {rate: coefficient for rate, coefficient in terms.items() if coefficient}


def exponential_sum(terms: Terms, t: float) -> Any:
    """The sum as a tight ball. At a rational t > 0 it is not 0 (Lindemann), so the doubling of the precision ends."""
    if t in (0, inf) or not terms:
        exact = sum(c for rate, c in terms.items() if t == 0 or rate == 0)
        with ctx.workprec(2 * _GOOD_BITS):
            return arb(to_flint(Fraction(exact)))
    bits = 2 * _GOOD_BITS + len(terms)
    while True:
        limits.check("operations", len(terms) * bits**2 / 64, "The sum of exponentials takes {} operations", None)
        with ctx.workprec(bits):
            total = sum((to_flint(c) * (-arb(t) * to_flint(rate)).exp() for rate, c in terms.items()), arb(0))
            if total.rel_accuracy_bits() >= _GOOD_BITS:
                return total
        bits *= 2


def exchangeable_counts(law: Shocks, times: Array) -> Array:
    """The law of the failure counts, over (case, count at instant 1, at instant 2, ...). They are a Markov chain."""
    m, cases = times.shape
    with np.errstate(invalid="ignore"):
        spans = np.nan_to_num(np.diff(times, axis=0, prepend=0), posinf=inf)
    work = _BALL_COST * len(np.unique(spans)) * law.n**2 / 2
    limits.check("operations", work, "The law of the order statistics takes {} operations", SAMPLE_INSTEAD)
    rates = _set_rates(law)
    transitions = cache(lambda span: _transitions(rates, span))
    counts = np.empty((cases, *[law.n + 1] * m))
    for case, (first, *later) in enumerate(spans.T.tolist()):
        joint = transitions(first)[0]
        for span in later:
            joint = joint[..., None] * transitions(span)
        counts[case] = joint
    return counts


def shares_by_counts(diagrams: Sequence[Diagram]) -> Array:
    """Among the joint states with given failure counts, the share in which system j works at instant j for all j."""
    m = len(diagrams)
    n = len(diagrams[0].layers)
    limits.check("tensor_entries", (n + 1) ** m, "The failure counts have {} joint values", SAMPLE_INSTEAD)
    # The counts are the digits of a power of x. A component in state b adds 1 to the last m - b of them.
    weights = np.empty((n, m + 1), dtype=object)
    for b in range(m + 1):
        weights[:, b].fill(fmpz_poly([0, 1]) ** sum((n + 1) ** digit for digit in range(m - b)))
    working = weigh(nested_product(diagrams), weights).item().coeffs()
    every = (sum(weights[0]) ** n).coeffs()
    shares = np.zeros((n + 1) ** m)
    shares[: len(working)] = [int(some) / max(int(total), 1) for some, total in zip(working, every, strict=False)]
    return shares.reshape((n + 1,) * m)


def _set_rates(law: Shocks) -> list[Fraction]:
    """``L_k = sum_j r_j (C(n, j) - C(n - k, j))`` for k = 0..n, where r_j is the rate of each shock of size j."""
    n = law.n
    by_size = {size: law.rates[group[0]] for size, group in law.by_size.items()}
    return [
        sum((rate * (comb(n, size) - comb(n - k, size)) for size, rate in by_size.items()), Fraction(0))
        for k in range(n + 1)
    ]


def _transitions(rates: list[Fraction], span: float) -> Array:
    """``Pr(N(s + span) = l | N(s) = k)`` over (k, l).

    That v given components outlive the span, and d others do not, has the probability of the d-th difference of
    ``exp(-L_v span)``. Of ``n - k = v + d`` components, the d can be chosen in C(v + d, d) ways.
    """
    n = len(rates) - 1
    matrix = np.zeros((n + 1, n + 1))
    if span == inf:
        matrix[:, n] = 1
        return matrix
    with ctx.workprec(_FLOAT_RANGE + 2 * n):  # the differences lose n bits at most, and so does the binomial
        differences = [(-arb(span) * to_flint(rate)).exp() for rate in rates]
        for d in range(n + 1):
            for v, difference in enumerate(differences):
                matrix[n - v - d, n - v] = max(float((difference * comb(v + d, d)).mid()), 0)
            differences = [first - second for first, second in pairwise(differences)]
    return matrix
