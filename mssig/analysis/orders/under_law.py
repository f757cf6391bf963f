"""Orders and ageing under one given law: exact where the criterion is a polynomial's sign, and else on a grid."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from mssig.analysis.orders.ageing_classes import AgeingClass
from mssig.analysis.orders.arguments import Statement, SystemOrSignature, signature_pair, with_consequences
from mssig.analysis.orders.copulas.with_margin import on_grid_by_distortions
from mssig.analysis.orders.exponential_rates import (
    ExponentialCurves,
    exponential_curves,
    exponential_rate,
    exponential_rates,
    of_equal_rates,
)
from mssig.analysis.orders.in_time import SAFETY, InTime
from mssig.analysis.orders.on_curves import OnCurves, curves_of
from mssig.analysis.orders.on_grid import LifetimeOnGrid, lifetime_of, on_grid_of_law, process_of
from mssig.analysis.orders.stochastic_orders import Order
from mssig.analysis.orders.wording import show_witness
from mssig.labels import Label
from mssig.lifetimes.laws.copula import Copula
from mssig.lifetimes.laws.given import Lifetimes, named_law
from mssig.lifetimes.laws.rates import Rate
from mssig.lifetimes.margins import Margin, is_distribution
from mssig.signatures.mixed import as_signature
from mssig.verdict import Verdict

__all__ = ["UnderLaw", "by_law", "common_margin", "times_at"]

_MASS_BEFORE_START = 1e-9  # from here on a reason says that the times before 0 were left out


class UnderLaw:
    """Binary designs under one law: one for ageing, or two for orders. All their verdicts share one grid.

    For an order, a table of lifetimes is the law itself. For ageing it is a sample of another law, since no
    survival function with steps has a monotone hazard rate.
    """

    def __init__(self, designs: Sequence[SystemOrSignature], lifetimes: Lifetimes) -> None:
        self._designs = designs
        self._lifetimes = lifetimes
        as_sample = len(designs) == 1
        self._lives = [lifetime_of(design, lifetimes, as_sample=as_sample) for design in designs]
        self._margin = self._lives[0].process.common_margin
        self._is_table = self._lives[0].process.is_table

    def can_decide(self, statement: Statement) -> bool:
        """Whether it has a criterion that suits this law."""
        if statement.in_time is None:
            return isinstance(statement, Order) and statement.on_curves is not None and self._margin is not None
        return not (statement.in_time.needs_density and self._is_table)

    def is_smaller(self, order: Order, *, backwards: bool = False) -> Verdict:
        """Whether the first design is smaller than the second, or the second than the first."""
        places = [1, 0] if backwards else [0, 1]
        claim = f"Under this law the first is {{}}smaller in the {order.title}"
        yes, no = claim.format(""), claim.format("not ")
        if self._margin is None or order.on_curves is None:
            order.require_in_time()
        on_exponentials = order.on_exponentials or order.on_curves
        if on_exponentials is not None and self._exponential is not None:
            return _exactly(self._exponential, places, on_exponentials, order.in_time, yes, no)
        if self._margin is None or order.on_curves is None:
            return self._by_grid(order, places, yes, no)
        # A continuous lifetime passes through every reliability, so one i.i.d. law is as good as all of them.
        breach = order.on_curves.breach(*curves_of(*signature_pair(*(self._designs[place] for place in places))))
        if breach is None:
            return Verdict(True, f"{yes}, as under every i.i.d. law. Only its times are numerical.", exact=False)
        witness = times_at(self._margin, breach.witness)
        return Verdict(False, f"{no}: {_failure(order.in_time, witness)}.", witness=witness, exact=False)

    def has_ageing(self, ageing: AgeingClass) -> Verdict:
        """Whether the lifetime of the one design is in the class."""
        criterion = ageing.require_in_time()
        yes, no = f"Under this law the lifetime is {ageing.name}", f"Under this law the lifetime is not {ageing.name}"
        if ageing.on_exponentials is not None and self._exponential is not None:
            return _exactly(self._exponential, [0], ageing.on_exponentials, criterion, yes, no)
        is_exponential = self._common_rate is not None or self._rates is not None
        if ageing.holds_for_exponentials and is_exponential and hasattr(self._designs[0], "components"):
            return Verdict(True, f"{yes}, as is that of every system of independent exponential components.")
        return self._by_grid(ageing, [0], yes, no)

    @cached_property
    def _common_rate(self) -> Rate | None:
        return exponential_rate(Margin(self._lifetimes)) if is_distribution(self._lifetimes) else None

    @cached_property
    def _rates(self) -> Mapping[Label, Rate] | None:
        return None if is_distribution(self._lifetimes) else exponential_rates(named_law(self._lifetimes))

    @cached_property
    def _exponential(self) -> ExponentialCurves | None:
        if self._common_rate is not None:
            return of_equal_rates(self._designs, self._common_rate)
        return None if self._rates is None else exponential_curves(self._designs, self._rates)

    @cached_property
    def _by_law(self) -> list[LifetimeOnGrid]:
        return on_grid_of_law(self._lives)

    @cached_property
    def _by_distortions(self) -> list[LifetimeOnGrid]:
        return on_grid_by_distortions(list(map(as_signature, self._designs)), cast(Copula, self._lifetimes))

    def _on_grid(self, criterion: InTime) -> list[LifetimeOnGrid]:
        # Only a copula is ever dear.
        has_shortcut = any(life.is_dear for life in self._lives) and named_law(self._lifetimes).exchangeable
        return self._by_distortions if has_shortcut and not criterion.needs_integral else self._by_law

    def _by_grid(self, statement: Statement, places: list[int], yes: str, no: str) -> Verdict:
        if not self.can_decide(statement):
            raise statement.refusal("compares densities, and a table of lifetimes has none. Ask about the hazard rate")
        on_grid = self._on_grid(statement.require_in_time())
        lives = [on_grid[place] for place in places]
        for tested in with_consequences(statement):
            criterion = tested.require_in_time()
            witness = criterion.breach(*lives)
            if witness is not None:
                opening = no if tested is statement else f"{no}, which would imply {tested.name}"
                return Verdict(False, f"{opening}: {criterion.failure(witness)}.", witness=witness, exact=False)
        grounds = f"at all {len(lives[0].times):,} times checked numerically"
        if any(life.survival.values[0] < 1 - _MASS_BEFORE_START for life in lives) and not self._is_table:
            grounds += ", from t = 0 on"
        if any(life.survival.samples and not life.is_stepped for life in lives):
            grounds += f", within {SAFETY} standard errors of the sample"
        return Verdict(True, f"{yes}, {grounds}.", exact=False)


def by_law(a: SystemOrSignature, b: SystemOrSignature, order: Order, lifetimes: Lifetimes) -> Verdict:
    """The verdict on two binary designs under this law."""
    return UnderLaw([a, b], lifetimes).is_smaller(order)


def common_margin(lifetimes: Any, *designs: Any) -> Margin | None:
    """The distribution of every component, if they are i.i.d. Checks that the law suits the designs."""
    if is_distribution(lifetimes):
        return Margin(lifetimes)
    law = named_law(lifetimes)
    process = process_of(law)
    for design in designs:
        lifetime_of(design, law)
    return process.common_margin


def times_at(margin: Margin, reliabilities: tuple[Fraction, ...]) -> tuple[float, ...]:
    """The times, ascending, at which a component has these ascending reliabilities."""
    # Of p and 1 - p, the smaller keeps its digits as a float.
    times = [margin.isf(float(p)) if 2 * p < 1 else margin.ppf(float(1 - p)) for p in reliabilities]
    return tuple(map(float, reversed(times)))


def _exactly(
    exponential: ExponentialCurves, places: list[int], criterion: OnCurves, in_time: InTime | None, yes: str, no: str
) -> Verdict:
    """The verdict on the curves at these places. `in_time` gives the form and the wording of a witness."""
    breach = criterion.breach(*(exponential.curves[place] for place in places))
    if breach is None:
        return Verdict(True, f"{yes}, at all times.", details={"ranges": ()})
    ranges = exponential.in_time(breach.ranges)
    size = 2 if in_time is None else in_time.witness_size
    witness = exponential.witness(ranges, 1 if criterion.pointwise else size)
    return Verdict(False, f"{no}: {_failure(in_time, witness)}.", witness=witness, details={"ranges": ranges})


def _failure(in_time: InTime | None, witness: tuple[float, ...]) -> str:
    return f"its criterion fails {show_witness(witness, 't')}" if in_time is None else in_time.failure(witness)
