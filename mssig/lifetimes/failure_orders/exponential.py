"""Independent exponential lifetimes, which have both Markov jumps and margins, and take the cheaper route."""

from collections.abc import Sequence

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Diagram
from mssig.lifetimes.failure_orders.given_factor import MarginsGivenFactor
from mssig.lifetimes.failure_orders.markov_jumps import MarkovJumps
from mssig.lifetimes.failure_orders.route import FailureOrders

__all__ = ["JumpsOrMargins"]

_MOST_WALKED = 14  # components, up to which the walk over all sets is quicker than quadrature


class JumpsOrMargins(FailureOrders):
    """The jumps give fractions and need no grid. The margins win where a sweep spares them the 2^n sets."""

    def __init__(self, jumps: MarkovJumps, margins: MarginsGivenFactor) -> None:
        super().__init__(jumps.components)
        self.jumps = jumps
        self.margins = margins

    def qualities(self, m: int, *, exact: bool) -> Measured:
        return self.jumps.qualities(m, exact=exact)

    def failure_numbers(self, diagrams: Sequence[Diagram], *, tail: bool, exact: bool) -> Measured:
        if not exact and self.n > _MOST_WALKED and self.margins.has_sweep(diagrams):
            return self.margins.failure_numbers(diagrams, tail=tail, exact=False)
        return self.jumps.failure_numbers(diagrams, tail=tail, exact=exact)
