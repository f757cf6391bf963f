"""Lifetimes that are independent, or are so given one common factor: integrals over the times of the failures.

Below, F_i is the distribution function of component i given the factor, and each result is averaged over the
factor. For independent lifetimes the factor has a single value.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mssig import limits
from mssig.accuracy import SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.failure_orders.listed import ListedOrders, ranks_of
from mssig.lifetimes.failure_orders.one_time_sweep import sweep_cost, swept_masses
from mssig.lifetimes.failure_orders.route import FailureOrders, tail_from_masses
from mssig.lifetimes.failure_orders.time_grid import GridValues, PanelGrid, time_grid_of
from mssig.lifetimes.failure_orders.walk import ChainWalk, HistoryWalk, Walk, possible_numbers
from mssig.lifetimes.working_sets import Stage, rows_of, weighed_states

__all__ = ["MarginsGivenFactor"]

_QUADRATURE_BUDGET = 5e9  # operations on array entries, past which a copula is sampled
_FEWEST_POINTS = 1000  # that a copula's grid is taken to have, so that a hopeless one is never built
_OPERATIONS_PER_ENTRY = 10  # what one of those counts for against the limit "operations"
_MOST_DRAWS = 2**19  # the standard error of a share is then at most 0.0007
_MOST_DRAWN_NUMBERS = 2**24  # 128 MB of lifetimes
_WALK_BLOCK = 2**18  # numbers in one stage of a walk over a piece of the grid: 2 MB
_BYTES_PER_VALUE = 600  # the floats at the 19 points of one panel, in four arrays


class MarginsGivenFactor(FailureOrders):
    """Quadrature on a `PanelGrid`. A copula with no affordable grid is sampled by ``draw(size, rng)``.

    The results are floats. Independent lifetimes are never sampled: past the limits they raise `TooLargeError`.
    """

    def __init__(self, law: JoinedMargins, draw: Callable[[int, np.random.Generator], Array]) -> None:
        super().__init__(law.components)
        self.law = law
        self.draw = draw

    def qualities(self, m: int, *, exact: bool) -> Measured:
        # q(A, B) = ∫ prod_{j in B} (1 - F_j(t)) dG(t), where G(t) is the probability that those outside A, and then
        # those in A - B, have all failed by t. `_IntegralSteps.advance` builds G up, one failure at a time.
        walk = ChainWalk(self.n, m)
        qualities = self._by_walk(walk)
        if qualities is None:
            return self._sample().qualities(m, exact=False)
        return walk.completed(qualities)

    def has_sweep(self, diagrams: Sequence[Diagram]) -> bool:
        """Whether the failure numbers of these systems come from a sweep of their diagrams, in polynomial time."""
        return len(diagrams) == 1

    def failure_numbers(self, diagrams: Sequence[Diagram], *, tail: bool, exact: bool) -> Measured:
        if self.has_sweep(diagrams):
            masses = self._by_sweep(diagrams)
        else:
            masses = self._by_walk(HistoryWalk(self.components, diagrams))
        if masses is None:
            return self._sample().failure_numbers(diagrams, tail=tail, exact=False)
        return tail_from_masses(masses) if tail else masses

    def _by_sweep(self, diagrams: Sequence[Diagram]) -> Measured | None:
        """The masses of the failure numbers; None if the law has to be sampled."""
        (diagram,) = diagrams
        grid = self._affordable_grid(sweep_cost(diagram))
        if grid is None:
            return None
        masses = grid.integrate(partial(swept_masses, diagram, rows_of(self.components, diagram)))
        return replace(masses, values=np.where(possible_numbers(diagram), masses.values, 0.0))

    def _by_walk(self, walk: Walk) -> Measured | None:
        """The result of a walk over all the working sets; None if the law has to be sampled."""
        n = self.n
        # There are n stages, and in each a value is reached by about n / 2 moves. The cap keeps this within floats.
        grid = self._affordable_grid(min(n * n * walk.widest // 2, 10**300))
        if grid is None:
            return None
        walk.check_size()
        memory = _BYTES_PER_VALUE * (walk.widest + 2**n) + 8 * n * walk.chains  # the values, and the stages' moves
        limits.check_memory(memory, "The walk over the working sets", SAMPLE_INSTEAD)
        return grid.integrate(partial(_walk_through_time, walk, list(walk.stages())))

    def _affordable_grid(self, cost: float) -> PanelGrid | None:
        """The grid for `cost` operations at each point; None for a copula that has to be sampled."""
        may_sample = not self.law.coupling.independent
        if may_sample and cost * _FEWEST_POINTS > _QUADRATURE_BUDGET:
            return None
        grid = time_grid_of(self.law)
        if grid is None or (may_sample and cost * grid.points > _QUADRATURE_BUDGET):
            return None
        operations = _OPERATIONS_PER_ENTRY * cost * grid.points
        limits.check("operations", operations, "The quadrature takes {} operations", SAMPLE_INSTEAD)
        return grid

    def _sample(self) -> ListedOrders:
        """The orders in a sample with a fixed seed. Its results state their standard error."""
        rng = np.random.default_rng(0)
        lifetimes = self.draw(min(_MOST_DRAWS, _MOST_DRAWN_NUMBERS // self.n), rng)
        return ListedOrders.of_sample(self.components, ranks_of(lifetimes, rng))


def _walk_through_time(walk: Walk, stages: list[Stage], grid: GridValues) -> Array:
    """The walk over each piece of the grid in turn. Its integrals add up over the pieces."""
    total = np.zeros(())
    carried: dict[int, Array] = {}
    for from_the_start, piece in grid.pieces(walk.widest, _WALK_BLOCK):
        if from_the_start:
            carried = {}
        total = total + walk.follow(stages, _IntegralSteps(piece, carried))
    return total


class _IntegralSteps:
    """A value is a function of time: the probability G(t) that the failed components have come this way by t.

    It leaves out the working components, which enter only by outliving the latest failure. `carried` holds each
    stage's G at the end of the panels before these.

    Axes: r chain of sets, c column, f node of the factor, p panel, t point.
    """

    def __init__(self, grid: GridValues, carried: dict[int, Array]) -> None:
        self.grid = grid
        self.carried = carried
        # prod_{j in B} (1 - F_j(t)) times the quadrature weight of t, over (mask of B, f, p, t).
        outside_or_inside = np.stack([np.ones_like(grid.working), grid.working], axis=1)
        self.outliving = weighed_states(outside_or_inside)
        self.outliving *= grid.point_weights

    def start(self) -> Array:
        return np.ones((1, 1, *self.grid.failed.shape[1:]))

    def advance(self, k: int, stage: Stage, values: Array) -> tuple[Array, Array]:
        # dG(t) = sum_i G_i(t) dF_i(t), where i can have failed last, and G_i belongs to the chain before it did.
        density = np.zeros((len(stage.codes), *values.shape[1:]))
        for density_of_i, (targets, sources) in zip(self.grid.density, stage.moves, strict=True):
            term = values.take(sources, axis=0)
            term *= density_of_i
            term += density.take(targets, axis=0)
            density[targets] = term
        self.carried[k], moved = self.grid.accumulated(density, self.carried.get(k, 0))

        # q = ∫ prod_{j in B} (1 - F_j(t)) dG(t), where B is the last set of the chain.
        given_factor = np.einsum("rcfpt,rfpt->rcf", density, self.outliving[stage.working])
        return moved, given_factor @ self.grid.factor_weights.T
