"""How many of n independent components fail in each of m successive intervals of time.

`cells` is over (component, b, case, node): the probability of failing in interval b, or of outliving all if b = m.
`gaps` is over (row, interval). Both counters give the probability of each row, over (row, case, node).
"""

from itertools import product
from math import comb

import numpy as np

from mssig.diagrams.diagram import Array

__all__ = ["Convolution", "Multinomial", "possible_gaps"]

_LOG_OF_ZERO = -1e200  # finite, so that 0 to the power 0 comes out as 1


def possible_gaps(n: int, m: int) -> Array:
    """The numbers of failures that m intervals can hold, in ascending order of their total."""
    gaps = np.array([row for row in product(range(n + 1), repeat=m) if sum(row) <= n])
    return gaps[gaps.sum(axis=1).argsort(kind="stable")]


class Multinomial:
    """For components with the same cells p_b: ``Pr(k_0, ..., k_m) = n! prod_b p_b^k_b / k_b!``."""

    def __init__(self, gaps: Array, n: int) -> None:
        from scipy.special import gammaln

        survivors = n - gaps.sum(axis=1)
        self.powers = np.column_stack([gaps, survivors]).astype(float)
        self.log_ways = gammaln(n + 1) - gammaln(self.powers + 1).sum(axis=1)

    def __call__(self, cells: Array) -> Array:
        common = cells[0]
        logs = np.log(common, out=np.full(common.shape, _LOG_OF_ZERO), where=common > 0)
        return np.exp(np.tensordot(self.powers, logs, 1) + self.log_ways[:, None, None])


class Convolution:
    """For any cells, one component at a time: ``P_i(k) = p_im P_{i-1}(k) + sum_{b < m} p_ib P_{i-1}(k - e_b)``."""

    def __init__(self, gaps: Array, n: int) -> None:
        m = gaps.shape[1]
        self.rows = len(gaps)
        position = np.full((n + 2,) * m, self.rows)  # a gap of -1 leads to a spare row of zeros
        position[tuple(gaps.T)] = np.arange(self.rows)
        #: For each interval b, the row of k - e_b.
        self.one_fewer = [position[tuple((gaps - unit).T)] for unit in np.eye(m, dtype=int)]

    def __call__(self, cells: Array) -> Array:
        m = len(self.one_fewer)
        values = np.zeros((self.rows + 1, *cells.shape[2:]))
        values[0] = 1
        for added, of_component in enumerate(cells, 1):
            reachable = comb(added + m, m)  # the rows whose total is at most `added`, which come first
            terms = [values.take(rows[:reachable], axis=0) for rows in self.one_fewer]
            values[:reachable] *= of_component[m]
            for term, fails_there in zip(terms, of_component[:m], strict=True):
                term *= fails_there
                values[:reachable] += term
        return values[:-1]
