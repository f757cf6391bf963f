"""Lifetimes that are independent, or are so given one common factor: integrals over the times of the failures.

A copula can always be sampled in seconds, so its quadrature has a budget. It takes the first of these that fits:

1. the whole rule of its factor, on one grid of times;
2. as many nodes of that rule as the budget allows, with the others interpolated;
3. a sample, with a warning.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from mssig import limits
from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import TooLargeError, warn
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.mixture import Factor, Mixture
from mssig.lifetimes.failure_orders.fatal_failure import fatal_integral, precedence_integral
from mssig.lifetimes.failure_orders.few_nodes import FewNodes
from mssig.lifetimes.failure_orders.listed import ListedOrders, ranks_of
from mssig.lifetimes.failure_orders.plans import Plan, Planner
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.failure_orders.time_grid import factor_rule
from mssig.lifetimes.failure_orders.walk import ChainWalk
from mssig.lifetimes.working_sets import rows_of
from mssig.progress import Progress

__all__ = ["MarginsGivenFactor"]

#: What is to be computed, as a request to a planner.
_Question: TypeAlias = Callable[[Planner], Plan]

_PER_SECOND = 5e9  # operations on one core
_BUDGET = 5e10  # operations for a copula: 10 s on one core
_BUDGETS_IN_LIMIT = 40  # it grows with a limit on operations that is more than so many times as large
_OVERDRAFT = 2  # budgets that the fewest nodes may take
_FEWEST_NODES = 20  # with which the error is usually below that of the sample
_USUAL_NODES = 40
_AMPLE_NODES = 80
_LOOSENESS = 1e4  # of the sweep, where the budget does not allow ample nodes, so that they limit the accuracy
_GRID_OPERATIONS = 1e7  # for each component: calling scipy for the grid of one node
_USEFUL_ERROR = 1e-2  # it overstates some tenfold, so past this the sample is the better result
_MOST_DRAWS = 2**19  # the standard error of a share is then at most 0.0007
_MOST_DRAWN_NUMBERS = 2**24  # 128 MB of lifetimes


class _NeedsSampleError(Exception):
    """A copula has to be sampled. The message says why, as the start of a sentence."""


class MarginsGivenFactor(FailureOrders):
    """Quadrature over time. A copula that has no one factor, or is past its budget, is sampled by ``draw(size, rng)``.

    The results are floats. Independent lifetimes are never sampled: past the limits they raise `TooLargeError`.
    """

    def __init__(self, law: JoinedMargins, draw: Callable[[int, np.random.Generator], Array]) -> None:
        super().__init__(law.components)
        self.law = law
        self.draw = draw
        self.mixture = factor_rule(law)

    def qualities(self, m: int, *, exact: bool) -> Measured:
        # q(A, B) = ∫ prod_{j in B} (1 - F_j(t)) dG(t), where G(t) is the probability that those outside A, and then
        # those in A - B, have all failed by t. The walk builds G up, one failure at a time.
        walk = ChainWalk(self.n, m)
        return self._answer(
            lambda planner: planner.walk(walk).then(walk.completed),
            lambda sample: sample.qualities(m, exact=False),
        )

    def failure_numbers(self, diagrams: Sequence[Diagram], *, tail: bool, exact: bool) -> Measured:
        return self._answer(
            lambda planner: planner.failure_numbers(diagrams, tail=tail),
            lambda sample: sample.failure_numbers(diagrams, tail=tail, exact=False),
        )

    def precedence(self, first: Diagram, second: Diagram, *, exact: bool) -> Measured:
        integral = cache(partial(precedence_integral, first, second, rows_of(self.components, first)))
        return self._answer(
            lambda planner: planner.integral(integral()),
            lambda sample: sample.precedence(first, second, exact=False),
        )

    def fatal_components(self, diagram: Diagram, *, exact: bool) -> Measured:
        integral = fatal_integral(diagram, rows_of(self.components, diagram))
        return self._answer(
            lambda planner: planner.integral(integral),
            lambda sample: sample.fatal_components(diagram, exact=False),
        )

    def swept(self, diagrams: Sequence[Diagram], *, tail: bool, rival: float) -> Measured | None:
        """The failure numbers by the compiled sweep, or None if a route of `rival` operations is the better one."""
        assert self.mixture is not None
        plan = Planner(self.law, self.mixture).swept(diagrams, tail=tail, rival=rival)
        return plan.run() if plan else None

    def _answer(self, question: _Question, from_sample: Callable[[ListedOrders], Measured]) -> Measured:
        if self.mixture is None:
            reason = "The components of this copula are not independent given one common factor"
        elif self.law.coupling.independent:
            return question(Planner(self.law, self.mixture)).run()
        else:
            try:
                return self._within_budget(question, self.mixture)
            except TooLargeError:
                reason = "The quadrature over this copula's common factor would pass a limit on work or memory"
            except _NeedsSampleError as error:
                reason = str(error)
        return from_sample(self._sample(reason))

    def _within_budget(self, question: _Question, mixture: Mixture) -> Measured:
        whole = Planner(self.law, mixture, patience=_OVERDRAFT * _budget())
        if mixture.factor is None:
            plan = question(whole)
            _check_overdraft(plan.operations)
            return plan.run()

        # One node tells cheaply whether the grid of the whole rule is worth building.
        heaviest = int(mixture.log_weights.argmax())
        at_one_node = self._plan_at(question, mixture.factor, heaviest, looseness=1).operations
        if at_one_node * len(mixture.log_weights) <= _budget():
            with suppress(TooLargeError):
                if (plan := question(whole)).operations <= _budget():
                    return plan.run()
        looseness = 1 if (at_one_node + _GRID_OPERATIONS * self.n) * _AMPLE_NODES <= _budget() else _LOOSENESS
        return self._from_few_nodes(partial(self._plan_at, question, mixture.factor, looseness=looseness), mixture)

    def _plan_at(self, question: _Question, factor: Factor, node: int, *, looseness: float) -> Plan:
        mixture = factor.fixed(node)
        return question(Planner(self.law, mixture, repeats=_USUAL_NODES, looseness=looseness, patience=_budget()))

    def _from_few_nodes(self, plan_at: Callable[[int], Plan], mixture: Mixture) -> Measured:
        assert mixture.factor is not None
        few = FewNodes(mixture, mixture.factor)
        spent = 0.0
        with Progress("Integrating over the common factor", _budget()) as progress:
            while (node := few.next_node) is not None:
                plan = plan_at(node)
                operations = plan.operations + _GRID_OPERATIONS * self.n
                if not few.results:
                    _check_overdraft(_FEWEST_NODES * operations)
                    allowed = max(_budget(), _FEWEST_NODES * operations)
                few.add(plan.run())
                spent += operations
                progress.advance(operations * _budget() / allowed)
                if spent >= allowed and len(few.results) >= _FEWEST_NODES:
                    break
        mean = few.mean()
        if node is not None and mean.largest_error > _USEFUL_ERROR:
            raise _NeedsSampleError(_past_budget(spent * _AMPLE_NODES / _FEWEST_NODES))
        return mean

    def _sample(self, reason: str) -> ListedOrders:
        """The orders in a sample with a fixed seed. Its results state their standard error."""
        size = min(_MOST_DRAWS, _MOST_DRAWN_NUMBERS // self.n)
        warn(
            f"{reason}, so the result is estimated from {size:,} sampled failure orders, and states a standard error. "
            "To choose the size and the seed, pass lifetimes=ms.Empirical(law.sample(size, seed=1))."
        )
        rng = np.random.default_rng(0)
        return ListedOrders.of_sample(self.components, ranks_of(self.draw(size, rng), rng))


def _budget() -> float:
    limit = limits.limit("operations")
    return min(limit, max(_BUDGET, limit / _BUDGETS_IN_LIMIT))


def _check_overdraft(operations: float) -> None:
    if operations > min(_OVERDRAFT * _budget(), limits.limit("operations")):
        raise _NeedsSampleError(_past_budget(operations))


def _past_budget(operations: float) -> str:
    """Why a copula is sampled, with the limit whose budget has room for so many operations."""
    return (
        f"The quadrature over this copula's common factor would take about {operations / _PER_SECOND:.0f} s on one "
        f"core and pass a limit on work (ms.set_limits(operations={operations * _BUDGETS_IN_LIMIT:.0e}) allows it)"
    )
