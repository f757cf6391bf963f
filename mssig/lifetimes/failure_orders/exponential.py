"""Independent exponential lifetimes, which have both Markov jumps and margins, and take the cheaper route."""

from collections.abc import Sequence
from math import inf

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Diagram
from mssig.errors import TooLargeError
from mssig.lifetimes.failure_orders.given_factor import MarginsGivenFactor
from mssig.lifetimes.failure_orders.markov_jumps import MarkovJumps
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.failure_orders.walk import HistoryWalk

__all__ = ["JumpsOrMargins"]

_MOST_WALKED = 14  # components, up to which the walk over all sets is quicker than quadrature
_OPERATIONS_PER_MOVE = 30  # a gather, a product and a scatter in numpy


class JumpsOrMargins(FailureOrders):
    """The jumps give fractions and need no grid. The margins win where a sweep spares them the 2^n sets."""

    def __init__(self, jumps: MarkovJumps, margins: MarginsGivenFactor) -> None:
        super().__init__(jumps.components)
        self.jumps = jumps
        self.margins = margins

    def qualities(self, m: int, *, exact: bool) -> Measured:
        return self.jumps.qualities(m, exact=exact)

    def failure_numbers(self, diagrams: Sequence[Diagram], *, tail: bool, exact: bool) -> Measured:
        if exact or self.n <= _MOST_WALKED:
            return self.jumps.failure_numbers(diagrams, tail=tail, exact=exact)
        if len(diagrams) == 1:
            return self.margins.failure_numbers(diagrams, tail=tail, exact=False)
        swept = self.margins.swept(diagrams, tail=tail, rival=self._cost_of_jumps(diagrams))
        return swept or self.jumps.failure_numbers(diagrams, tail=tail, exact=False)

    def precedence(self, first: Diagram, second: Diagram, *, exact: bool) -> Measured:
        return self._for_one_time(exact).precedence(first, second, exact=exact)

    def fatal_components(self, diagram: Diagram, *, exact: bool) -> Measured:
        return self._for_one_time(exact).fatal_components(diagram, exact=exact)

    def _for_one_time(self, exact: bool) -> FailureOrders:
        return self.jumps if exact or self.n <= _MOST_WALKED else self.margins

    def _cost_of_jumps(self, diagrams: Sequence[Diagram]) -> float:
        """The operations of the walk; infinite if it is past a limit."""
        walk = HistoryWalk(self.components, diagrams)
        try:
            self.jumps.check_walk(walk, exact=False)
        except TooLargeError:
            return inf
        return _OPERATIONS_PER_MOVE * walk.moves
