"""Exchangeable lifetimes without ties: all n! failure orders are equally likely."""

from fractions import Fraction
from itertools import combinations_with_replacement, pairwise
from math import factorial, prod

import numpy as np

from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array
from mssig.labels import Label
from mssig.lifetimes.failure_orders.markov_jumps import MarkovJumps
from mssig.lifetimes.working_sets import chain_sets, members_of
from mssig.rationals import to_flint

__all__ = ["ExchangeableOrders"]


class ExchangeableOrders(MarkovJumps):
    """The orders of components that fail at equal rates, for which q has a closed form.

    The failure numbers follow the structure signature. The signature functions count that on the diagram, and so
    never take the walk that this class inherits.
    """

    def __init__(self, components: tuple[Label, ...]) -> None:
        super().__init__(components, self._equal_rates)

    def qualities(self, m: int, *, exact: bool) -> Measured:
        # q0(A, B) = (n - |A|)! (|A| - |B|)! |B|! / n!   (Marichal et al., equation 2), and likewise for m sets.
        n = self.n
        by_sizes = np.zeros((n + 1,) * m, dtype=object)
        for sizes in combinations_with_replacement(range(n, -1, -1), m):
            orders = prod(factorial(larger - smaller) for larger, smaller in pairwise([n, *sizes, 0]))
            by_sizes[sizes] = Fraction(orders, factorial(n))
        table = by_sizes if exact else by_sizes.astype(float)
        sizes_by_code = tuple(np.bitwise_count(masks) for masks in chain_sets(n, m))
        return Measured(table[sizes_by_code], EPSILON, "closed form")

    def _equal_rates(self, masks: Array, exact: bool) -> Array:
        return members_of(masks, self.n) * np.array(to_flint(1) if exact else 1.0)
