"""The quadratures over the times of the failures, each with its cost. Of those that apply, the cheapest is planned.

Below, F_i is the distribution function of component i given the factor, and each result is averaged over the nodes
of the factor's rule. For independent lifetimes it has one node.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from math import inf
from typing import NamedTuple

import numpy as np

from mssig import limits
from mssig.accuracy import SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import TooLargeError
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.mixture import Mixture
from mssig.lifetimes.failure_orders.fatal_failure import Integral
from mssig.lifetimes.failure_orders.one_time_sweep import sweep_cost, swept_masses
from mssig.lifetimes.failure_orders.route import tail_from_masses
from mssig.lifetimes.failure_orders.time_grid import GridValues, PanelGrid
from mssig.lifetimes.failure_orders.walk import HistoryWalk, Walk, advice_for, possible_numbers
from mssig.lifetimes.working_sets import Stage, rows_of, weighed_states

__all__ = ["Plan", "Planner"]

# Costs are in the unit of the limit "operations", of which a core does about 5e9 in a second.
_OPERATIONS_PER_ENTRY = 10  # for one of numpy's on an entry of an array
_START_OF_NUMBA = 1e10  # loading it takes 1 s, and compiling the sweep 4 s more, once
_SLOW = 3e10  # the plain sweep of one system, past which the compiled one takes over
_MOST_SYSTEMS = 3  # in the compiled sweep. Each further one multiplies its points by 30, and its windows by 20
_MOST_SWEPT_NODES = 2  # those of the FGM copula. A longer rule is swept at a few of its nodes, one at a time
_WALK_BLOCK = 2**18  # numbers in one stage of a walk over a piece of the grid: 2 MB
_BYTES_PER_VALUE = 600  # the floats at the 19 points of one panel, in four arrays


class Plan(NamedTuple):
    """Work that is within the limits, and has not been started."""

    operations: float
    run: Callable[[], Measured]

    def then(self, finish: Callable[[Measured], Measured]) -> "Plan":
        """The same work, with a cheap last step."""
        return Plan(self.operations, lambda: finish(self.run()))


class Planner:
    """Plans for one rule of the factor. Each method raises `TooLargeError` if no route is within the limits.

    About `repeats` plans like these are going to be run, which then share the start of numba. The compiled sweep
    may be `looseness` times less accurate than it can be, and is given up if merely making its cells would take more
    than `patience` operations.
    """

    def __init__(
        self, law: JoinedMargins, mixture: Mixture, *, repeats: int = 1, looseness: float = 1, patience: float = inf
    ) -> None:
        self.law = law
        self.mixture = mixture
        self.repeats = repeats
        self.looseness = looseness
        self.patience = patience

    def failure_numbers(self, diagrams: Sequence[Diagram], *, tail: bool) -> Plan:
        """The joint law of the failure numbers, by numpy or by the compiled sweep."""
        try:
            if len(diagrams) == 1:
                plain = self._one_time_sweep(diagrams[0])
            else:
                plain = self.walk(HistoryWalk(self.law.components, diagrams))
        except TooLargeError:
            if swept := self.swept(diagrams, tail=tail, rival=inf):
                return swept
            raise
        # The plain sweep of one system keeps the digits of tiny entries, so it gives way only where it is slow.
        keeps_digits = len(diagrams) == 1 and plain.operations * self.repeats <= _SLOW
        if not keeps_digits and (swept := self.swept(diagrams, tail=tail, rival=plain.operations)):
            return swept
        return plain.then(tail_from_masses) if tail else plain

    def swept(self, diagrams: Sequence[Diagram], *, tail: bool, rival: float) -> Plan | None:
        """The compiled sweep, or None if it does not apply, or a route of `rival` operations is the better one."""
        applies = len(diagrams) <= _MOST_SYSTEMS and len(self.mixture.log_weights) <= _MOST_SWEPT_NODES
        if not applies or rival * self.repeats <= _START_OF_NUMBA:
            return None
        if rival == inf:
            return self._compiled_sweep(diagrams, tail, self.patience)
        with suppress(TooLargeError):
            if (plan := self._compiled_sweep(diagrams, tail, min(rival, self.patience))).operations <= rival:
                return plan
        return None

    def integral(self, integral: Integral, advice: str = SAMPLE_INSTEAD) -> Plan:
        """An integral over one time."""
        operations = _OPERATIONS_PER_ENTRY * integral.cost * self._grid.points
        limits.check("operations", operations, "The quadrature takes {} operations", advice)
        return Plan(operations, partial(self._grid.integrate, integral.compute))

    def walk(self, walk: Walk) -> Plan:
        """A walk over all the working sets."""
        walk.check_size()
        memory = _BYTES_PER_VALUE * (walk.widest + 2**walk.n) + 8 * walk.n * walk.chains  # the values, and the moves
        limits.check_memory(memory, "The walk over the working sets", walk.advice)
        stages = cache(lambda: list(walk.stages()))
        return self.integral(Integral(lambda grid: _walk_through_time(walk, stages(), grid), walk.moves), walk.advice)

    def _one_time_sweep(self, diagram: Diagram) -> Plan:
        def without_impossible(masses: Measured) -> Measured:
            return replace(masses, values=np.where(possible_numbers(diagram), masses.values, 0.0))

        compute = partial(swept_masses, diagram, rows_of(self.law.components, diagram))
        return self.integral(Integral(compute, sweep_cost(diagram))).then(without_impossible)

    def _compiled_sweep(self, diagrams: Sequence[Diagram], tail: bool, patience: float) -> Plan:
        from mssig.lifetimes.failure_orders.several_times import SweepOverTimes  # loads numba

        grid = PanelGrid(self.law, self.mixture, pointwise=True)
        sweep = SweepOverTimes(grid, diagrams, rows_of(self.law.components, diagrams[0]), self.looseness)
        advice = advice_for(len(diagrams))
        limits.check("operations", sweep.cell_operations, "Choosing the failure times takes {} operations", advice)
        if sweep.cell_operations > patience:
            raise TooLargeError("Choosing the failure times would take longer than another route does.")
        limits.check("operations", sweep.operations, "The sweep over the failure times takes {} operations", advice)
        return Plan(sweep.operations, partial(sweep.failure_numbers, tail=tail))

    @cached_property
    def _grid(self) -> PanelGrid:
        return PanelGrid(self.law, self.mixture)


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
