"""Lifetimes that are independent, or are so given one common factor: integrals over the times of the failures.

Below, F_i is the distribution function of component i given the factor, and each result is averaged over the
factor. For independent lifetimes the factor has a single value.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import inf

import numpy as np

from mssig import limits
from mssig.accuracy import SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import TooLargeError, warn
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.failure_orders.fatal_failure import Integral, fatal_integral, precedence_integral
from mssig.lifetimes.failure_orders.listed import ListedOrders, ranks_of
from mssig.lifetimes.failure_orders.one_time_sweep import sweep_cost, swept_masses
from mssig.lifetimes.failure_orders.route import FailureOrders, tail_from_masses
from mssig.lifetimes.failure_orders.time_grid import GridValues, PanelGrid, factor_rule
from mssig.lifetimes.failure_orders.walk import ChainWalk, HistoryWalk, Walk, advice_for, possible_numbers
from mssig.lifetimes.working_sets import Stage, rows_of, weighed_states

__all__ = ["MarginsGivenFactor"]

# Costs are in the unit of the limit "operations", of which a core does about 5e9 in a second.
_OPERATIONS_PER_ENTRY = 10  # for one of numpy's on an entry of an array
_START_OF_NUMBA = 1e10  # loading it takes 1 s, and compiling the sweep 4 s more, once
_SLOW = 3e10  # the plain sweep of one system, past which the compiled one takes over
_QUADRATURE_BUDGET = 5e10  # for the relative qualities of a copula, which takes a walk at each node of its factor
_FEWEST_POINTS = 300  # that a grid has for each node of the factor, so that a hopeless one is never built
_MOST_SYSTEMS = 3  # in the compiled sweep. Each further one multiplies its points by 30, and its windows by 20
_MOST_DRAWS = 2**19  # the standard error of a share is then at most 0.0007
_MOST_DRAWN_NUMBERS = 2**24  # 128 MB of lifetimes
_WALK_BLOCK = 2**18  # numbers in one stage of a walk over a piece of the grid: 2 MB
_BYTES_PER_VALUE = 600  # the floats at the 19 points of one panel, in four arrays


class MarginsGivenFactor(FailureOrders):
    """Quadrature over time. A copula that has no one factor, or is past the limits, is sampled by ``draw(size, rng)``.

    The results are floats. Independent lifetimes are never sampled: past the limits they raise `TooLargeError`.
    """

    def __init__(self, law: JoinedMargins, draw: Callable[[int, np.random.Generator], Array]) -> None:
        super().__init__(law.components)
        self.law = law
        self.draw = draw
        self.mixture = factor_rule(law)

    def qualities(self, m: int, *, exact: bool) -> Measured:
        # q(A, B) = ∫ prod_{j in B} (1 - F_j(t)) dG(t), where G(t) is the probability that those outside A, and then
        # those in A - B, have all failed by t. `_IntegralSteps.advance` builds G up, one failure at a time.
        walk = ChainWalk(self.n, m)
        qualities = self._by_walk(walk, _QUADRATURE_BUDGET)
        if qualities is None:
            return self._sample().qualities(m, exact=False)
        return walk.completed(qualities)

    def failure_numbers(self, diagrams: Sequence[Diagram], *, tail: bool, exact: bool) -> Measured:
        if len(diagrams) == 1:
            result = self._of_one_system(diagrams[0], tail=tail)
        else:
            result = self._of_several_systems(diagrams, tail=tail)
        return result or self._sample().failure_numbers(diagrams, tail=tail, exact=False)

    def precedence(self, first: Diagram, second: Diagram, *, exact: bool) -> Measured:
        chances = self._integral_of(partial(precedence_integral, first, second, rows_of(self.components, first)))
        return chances or self._sample().precedence(first, second, exact=False)

    def fatal_components(self, diagram: Diagram, *, exact: bool) -> Measured:
        chances = self._integral_of(partial(fatal_integral, diagram, rows_of(self.components, diagram)))
        return chances or self._sample().fatal_components(diagram, exact=False)

    def swept(self, diagrams: Sequence[Diagram], *, tail: bool, rival: float) -> Measured | None:
        """The failure numbers by the compiled sweep, or None if a route of `rival` operations is the better one.

        With no rival, which is infinite, a sweep past the limits raises `TooLargeError`.
        """
        if self.mixture is None or rival <= _START_OF_NUMBA or len(diagrams) > _MOST_SYSTEMS:
            return None
        try:
            from mssig.lifetimes.failure_orders.several_times import SweepOverTimes  # loads numba

            grid = PanelGrid(self.law, self.mixture, pointwise=True)
            sweep = SweepOverTimes(grid, diagrams, rows_of(self.components, diagrams[0]))
            if sweep.operations > rival:
                return None
            advice = advice_for(len(diagrams))
            limits.check("operations", sweep.operations, "The sweep over the failure times takes {} operations", advice)
            return sweep.failure_numbers(tail=tail)
        except TooLargeError:
            if rival == inf and self.law.coupling.independent:
                raise
            return None

    def _of_one_system(self, diagram: Diagram, *, tail: bool) -> Measured | None:
        """The plain sweep keeps the digits of tiny entries, so it gives way only where it is slow."""
        if self.mixture is None:
            return None
        most_points = min(_SLOW, limits.limit("operations")) / (_OPERATIONS_PER_ENTRY * sweep_cost(diagram))
        if _FEWEST_POINTS * len(self.mixture.log_weights) > most_points or self._grid.points > most_points:
            return self.swept([diagram], tail=tail, rival=inf)
        masses = self._grid.integrate(partial(swept_masses, diagram, rows_of(self.components, diagram)))
        masses = replace(masses, values=np.where(possible_numbers(diagram), masses.values, 0.0))
        return tail_from_masses(masses) if tail else masses

    def _of_several_systems(self, diagrams: Sequence[Diagram], *, tail: bool) -> Measured | None:
        """The walk or the compiled sweep, whichever costs less."""
        walk = HistoryWalk(self.components, diagrams)
        rival = self._cost_of(walk)
        if swept := self.swept(diagrams, tail=tail, rival=rival):
            return swept
        masses = self._by_walk(walk, limits.limit("operations"))
        return tail_from_masses(masses) if masses and tail else masses

    def _integral_of(self, prepare: Callable[[], Integral]) -> Measured | None:
        """An integral over one time; None if the law has to be sampled."""
        if self.mixture is None:
            return None
        try:
            integral = prepare()
            operations = _OPERATIONS_PER_ENTRY * integral.cost * self._grid.points
            limits.check("operations", operations, "The quadrature takes {} operations", SAMPLE_INSTEAD)
            return self._grid.integrate(integral.compute)
        except TooLargeError:
            if self.law.coupling.independent:
                raise
            return None

    def _by_walk(self, walk: Walk, budget: float) -> Measured | None:
        """The result of a walk over all the working sets; None for a copula that takes more than `budget`."""
        if not self.law.coupling.independent and self._cost_of(walk) > budget:
            return None
        self._check_walk(walk)
        return self._grid.integrate(partial(_walk_through_time, walk, list(walk.stages())))

    def _cost_of(self, walk: Walk) -> float:
        """The operations of the walk; infinite if it is past a limit, or the law has no grid."""
        if self.mixture is None:
            return inf
        try:
            self._check_walk(walk)
        except TooLargeError:
            return inf
        return self._walk_operations(walk)

    def _check_walk(self, walk: Walk) -> None:
        walk.check_size()
        memory = _BYTES_PER_VALUE * (walk.widest + 2**self.n) + 8 * self.n * walk.chains  # the values, and the moves
        limits.check_memory(memory, "The walk over the working sets", walk.advice)
        limits.check("operations", self._walk_operations(walk), "The quadrature takes {} operations", walk.advice)

    def _walk_operations(self, walk: Walk) -> float:
        return _OPERATIONS_PER_ENTRY * walk.moves * self._grid.points

    @cached_property
    def _grid(self) -> PanelGrid:
        assert self.mixture is not None
        return PanelGrid(self.law, self.mixture)

    def _sample(self) -> ListedOrders:
        """The orders in a sample with a fixed seed. Its results state their standard error."""
        size = min(_MOST_DRAWS, _MOST_DRAWN_NUMBERS // self.n)
        if self.mixture is None:
            reason = "The components of this copula are not independent given one common factor"
        else:
            reason = "The quadrature over this copula's common factor would pass a limit on work or memory"
        warn(
            f"{reason}, so the result is estimated from {size:,} sampled failure orders, and states a standard error. "
            "To choose the size and the seed, pass lifetimes=ms.Empirical(law.sample(size, seed=1))."
        )
        rng = np.random.default_rng(0)
        return ListedOrders.of_sample(self.components, ranks_of(self.draw(size, rng), rng))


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
