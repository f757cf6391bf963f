"""Failure rates that depend only on the working set: the order is that of the jumps of a Markov process."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label
from mssig.lifetimes.failure_orders.route import FailureOrders, tail_from_masses
from mssig.lifetimes.failure_orders.walk import ChainWalk, HistoryWalk, Walk
from mssig.lifetimes.working_sets import Stage, blocks, rows_of, truth_table
from mssig.progress import Progress
from mssig.rationals import from_flint

__all__ = ["MarkovJumps", "RatesIn"]

#: ``rates_in(masks, exact)``: the rates over (working set, component), 0 for a component that has failed.
#: They are floats, or FLINT's rationals if `exact`.
RatesIn: TypeAlias = Callable[[Array, bool], Array]

# Allowances for one number with the temporary copies of a step.
_BYTES_PER_FLOAT = 32
_BYTES_PER_FRACTION = 300
# Each failure takes a sum of rates, a quotient, a product and a sum of ways. No term is negative, so none cancels.
_ROUNDINGS_PER_FAILURE = 4


class MarkovJumps(FailureOrders):
    """A walk over all the working sets, in floats or in fractions."""

    def __init__(self, components: tuple[Label, ...], rates_in: RatesIn) -> None:
        super().__init__(components)
        self.rates_in = rates_in

    def qualities(self, m: int, *, exact: bool) -> Measured:
        walk = ChainWalk(self.n, m)
        return walk.completed(self._follow(walk, exact))

    def failure_numbers(self, diagrams: Sequence[Diagram], *, tail: bool, exact: bool) -> Measured:
        masses = self._follow(HistoryWalk(self.components, diagrams), exact)
        return tail_from_masses(masses) if tail else masses

    def fatal_components(self, diagram: Diagram, *, exact: bool) -> Measured:
        # Pr(T = T_i) = sum_A q(A) Pr(i fails next | A works) (φ(A) - φ(A - i))
        qualities = self.qualities(1, exact=exact)
        works = truth_table(diagram, rows_of(self.components, diagram))
        path_sets = np.flatnonzero(works).astype(np.int32)
        totals = np.zeros(self.n, dtype=qualities.values.dtype)
        for some in blocks(len(path_sets), self.n):
            masks = path_sets[some]
            rates = self.rates_in(masks, exact)
            if exact:
                rates = np.frompyfunc(from_flint, 1, 1)(rates)
            fatal = ~works[masks[:, None] & ~(1 << np.arange(self.n))]  # over (set, component)
            totals += (qualities.values[masks] / rates.sum(axis=1)) @ (rates * fatal)
        # The errors of q are relative, and the terms add up to 1.
        return qualities.with_values(totals, terms=2)

    def check_walk(self, walk: Walk, *, exact: bool) -> None:
        """Raise `TooLargeError` if the walk is past a limit."""
        walk.check_size()
        moves = self.n * 2 ** (self.n - 1)
        bytes_each = _BYTES_PER_FRACTION if exact else _BYTES_PER_FLOAT
        limits.check_memory((walk.widest + moves + walk.chains) * bytes_each, "The walk", walk.advice)

    def _follow(self, walk: Walk, exact: bool) -> Measured:
        self.check_walk(walk, exact=exact)
        with Progress("Following the failures", self.n) as progress:
            values = walk.follow(walk.stages(), _JumpSteps(self, exact, progress))[..., 0]
        if exact:
            values = np.frompyfunc(from_flint, 1, 1)(values)
        return Measured(values, _ROUNDINGS_PER_FAILURE * self.n * EPSILON, "Markov chain on the working sets")


class _JumpSteps:
    """A value is the probability of coming this way."""

    def __init__(self, route: MarkovJumps, exact: bool, progress: Progress) -> None:
        self.rates_in = route.rates_in
        self.exact = exact
        self.progress = progress
        self.working_before = np.array([2**route.n - 1], dtype=np.int32)

    def start(self) -> Array:
        return np.ones((1, 1), dtype=object if self.exact else float)

    def advance(self, k: int, stage: Stage, values: Array) -> tuple[Array, Array]:
        # Pr(i fails next | W works) = rate_i(W) / sum_{j in W} rate_j(W), over (distinct set W, component i).
        masks, set_of_chain = np.unique(self.working_before, return_inverse=True)
        rates = self.rates_in(masks, self.exact)
        fails_next = rates / rates.sum(axis=1, keepdims=True)

        # Pr(reach B) = sum_i Pr(reach B + i) Pr(i fails next | B + i works), over (chain, column).
        moved = np.zeros((len(stage.codes), values.shape[1]), dtype=values.dtype)
        for i, (targets, sources) in enumerate(stage.moves):
            moved[targets] += values[sources] * fails_next[set_of_chain[sources], i][:, None]
        self.working_before = stage.working
        self.progress.advance()
        return moved, moved[..., None]
