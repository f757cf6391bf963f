"""Failure orders that are listed one by one: those of a table of probabilities, or of a sample."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from math import lcm

import numpy as np

from mssig.accuracy import EPSILON, Measured, shares
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label
from mssig.lifetimes.failure_orders.route import FailureOrders, tail_sums
from mssig.lifetimes.working_sets import rows_of, system_lifetimes

__all__ = ["ListedOrders", "ranks_of"]

_WHOLE_FLOATS = 2**53  # below this, a sum of weights becomes a float without rounding


class ListedOrders(FailureOrders):
    """The probability of an event is the weight of the orders in which it holds, over that of all.

    Attributes
    ----------
    ranks
        How many components fail before each one, over (order, component).
    weights
        A whole number for each order.
    samples
        The number of orders, if they are a sample. Results then state a standard error.
    """

    def __init__(self, components: tuple[Label, ...], ranks: Array, weights: Array, samples: int | None) -> None:
        super().__init__(components)
        self.ranks = ranks
        self.weights = weights
        self.samples = samples

    @classmethod
    def of_sample(cls, components: tuple[Label, ...], ranks: Array) -> "ListedOrders":
        """Observed orders, which all count alike."""
        return cls(components, ranks, np.ones(len(ranks), dtype=np.int64), len(ranks))

    @classmethod
    def with_probabilities(
        cls, components: tuple[Label, ...], ranks: Array, probabilities: Sequence[Fraction]
    ) -> "ListedOrders":
        """Orders with known probabilities."""
        denominator = lcm(*(probability.denominator for probability in probabilities))
        weights = [int(probability * denominator) for probability in probabilities]
        dtype = np.int64 if denominator < _WHOLE_FLOATS else object
        return cls(components, ranks, np.array(weights, dtype=dtype), None)

    def qualities(self, m: int, *, exact: bool) -> Measured:
        # An order passes through the sets W_k = {i : rank_i >= k}, and counts for each chain of m of them.
        # The code of a chain is the sum of those of its sets.
        place_values = (m + 1) ** np.arange(self.n)
        codes_after = [(self.ranks >= k) @ place_values for k in range(self.n + 1)]
        totals = np.zeros((m + 1) ** self.n, dtype=self.weights.dtype)
        for chain in combinations_with_replacement(codes_after, m):
            np.add.at(totals, sum(chain), self.weights)
        return self._probabilities(totals, exact)

    def failure_numbers(self, diagrams: Sequence[Diagram], *, tail: bool, exact: bool) -> Measured:
        # With the ranks for lifetimes, a system's lifetime is K - 1.
        numbers = [system_lifetimes(diagram, self.ranks, rows_of(self.components, diagram)) for diagram in diagrams]
        totals = np.zeros((self.n,) * len(diagrams), dtype=self.weights.dtype)
        np.add.at(totals, tuple(numbers), self.weights)
        return self._probabilities(tail_sums(totals) if tail else totals, exact)

    def fatal_components(self, diagram: Diagram, *, exact: bool) -> Measured:
        fatal_ranks = system_lifetimes(diagram, self.ranks, rows_of(self.components, diagram))
        totals = np.zeros(self.n, dtype=self.weights.dtype)
        np.add.at(totals, (self.ranks == fatal_ranks[:, None]).argmax(axis=1), self.weights)
        return self._probabilities(totals, exact)

    def _probabilities(self, totals: Array, exact: bool) -> Measured:
        """The probabilities of events with these total weights."""
        whole = int(self.weights.sum())
        as_fractions = np.frompyfunc(Fraction, 2, 1)
        values = np.asarray(as_fractions(totals, whole)) if exact else (totals / whole).astype(float)
        if self.samples:
            return shares(values, self.samples)
        return Measured(values, EPSILON, "sum over the orders")


def ranks_of(lifetimes: Array, rng: np.random.Generator | None = None) -> Array:
    """How many components fail before each one, over (row, component). `rng` breaks ties."""
    orders = lifetimes.argsort(axis=1) if rng is None else np.lexsort([rng.random(lifetimes.shape), lifetimes])
    return orders.argsort(axis=1).astype(np.int32)
