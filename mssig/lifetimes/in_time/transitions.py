"""The Markov chain of one component's states, with transition probabilities in ball arithmetic."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from math import inf, log2
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx, fmpq_mat

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.rationals import to_flint

__all__ = ["Generator"]

_GOOD_BITS = 60  # to which each probability is certified: past the 53 of a float
_SPARE_BITS = 40  # for what the series and its squarings lose, so that a second attempt is rare
_KEPT = 2**14  # matrices: the levels of a system ask for the same times in turn


class Generator:
    """``rows[i][k]`` is the rate from state i to state k. Each row sums to 0. The chain starts in the last state."""

    def __init__(self, rows: Sequence[Sequence[Fraction]]) -> None:
        self.rows = tuple(map(tuple, rows))
        self.top = len(rows) - 1
        #: The rates in floats, with 0 on the diagonal.
        self.rates = np.maximum(np.array(rows, dtype=float), 0)

    @property
    def has_repair(self) -> bool:
        """Whether some transition leads to a higher state."""
        return bool(np.triu(self.rates).any())

    def log_transitions(self, times: Array) -> Array:
        """``log Pr(X(s + t) = k | X(s) = i)`` over (i, k, time t). Each is within a rounding of the truth."""
        return np.stack([_log_transitions(self, t) for t in times.tolist()], axis=-1)

    @cached_property
    def reaches(self) -> Array:
        """Whether state i leads to state k, in any number of steps."""
        reaches = (self.rates > 0) | np.eye(self.top + 1, dtype=bool)
        for _ in range(self.top.bit_length()):
            reaches = reaches @ reaches
        return reaches

    @cached_property
    def matrix(self) -> Any:
        return fmpq_mat([[to_flint(rate) for rate in row] for row in self.rows])


@lru_cache(maxsize=_KEPT)
def _log_transitions(generator: Generator, t: float) -> Array:
    """The logarithms of ``exp(G t)``. The precision doubles until the balls are tight, however stiff G is."""
    size = generator.top + 1
    if t == 0 or not generator.rates.any():
        return np.where(np.eye(size), 0.0, -inf)
    logs = np.full((size, size), -inf)
    possible = np.argwhere(generator.reaches).tolist()
    bits = _GOOD_BITS + _SPARE_BITS
    if t < inf:  # each squaring loses a bit
        bits += int(max(0, log2(t) + log2(generator.rates.max())))
    while True:
        limits.check("operations", size**3 * bits**2 / 64, "The transition probabilities take {} operations", None)
        with ctx.workprec(bits):
            balls = arb_mat(_limit(generator.matrix)) if t == inf else (arb_mat(generator.matrix) * arb(t)).exp()
            entries = {(i, k): balls[i, k] for i, k in possible if not balls[i, k].is_zero()}
            if all(ball.rel_accuracy_bits() >= _GOOD_BITS for ball in entries.values()):
                for place, ball in entries.items():
                    logs[place] = min(float(ball.log()), 0)
                return logs
        bits *= 2


def _limit(generator: Any) -> Any:
    """``exp(G t)`` as t grows: the projection ``I - G Y`` on the kernel of G, where ``G² Y = G``. Exact."""
    size = generator.nrows()
    sides = zip((generator * generator).tolist(), generator.tolist(), strict=True)
    echelon, rank = fmpq_mat([left + right for left, right in sides]).rref()
    solution = [[0] * size for _ in range(size)]
    for row in echelon.tolist()[:rank]:
        pivot = next(k for k, entry in enumerate(row) if entry)
        solution[pivot] = row[size:]
    return fmpq_mat(np.eye(size, dtype=int).tolist()) - generator * fmpq_mat(solution)
