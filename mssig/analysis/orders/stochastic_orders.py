"""The stochastic orders, each a record of its name, its criteria and its wording.

To add one, write its record, and put it in `ORDERS` and its name in `OrderName`. The definitions are those of Shaked
and Shanthikumar (2007), chapter 1. With i.i.d. components a system's survival function is h(p) at the component
reliability p, which falls with time. So a ratio that must rise with time must fall with p.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from mssig.analysis.orders.in_time import InTime, value_exceeds, value_ratio_falls
from mssig.analysis.orders.on_curves import OnCurves, ratio_falls
from mssig.analysis.orders.on_signatures import (
    OnSignatures,
    cumulative,
    entry_exceeds,
    entry_ratio_falls,
    masses,
    tails,
)
from mssig.errors import InputError, one_of

__all__ = ["CRITERIA", "ORDERS", "USUAL", "Criterion", "Order", "OrderName", "order_named"]

OrderName: TypeAlias = Literal["st", "hr", "rh", "lr", "mrl"]
Criterion: TypeAlias = Literal["lifetime", "signature"]

CRITERIA: tuple[Criterion, ...] = ("lifetime", "signature")


@dataclass(frozen=True)
class Order:
    """A stochastic order between two lifetimes, T1 <= T2. Where a criterion that it lacks is needed, it is refused.

    Attributes
    ----------
    name, title
        What users type, and what they read.
    implies_usual
        Whether it implies the usual stochastic order.
    on_curves
        The exact criterion for every i.i.d. law. It also answers for a single i.i.d. law, so it suits only an order
        that an increasing change of the time scale keeps.
    on_signatures
        The sufficient condition on signatures.
    in_time
        The numerical criterion under one law.
    on_exponentials
        The exact criterion for survival functions that are polynomials in ``p = exp(-t)``, if `on_curves` is none.
    implies
        The next weaker orders, as far as they are cheap to test.
    in_comparison
        Whether `compare` tests it unasked.
    """

    name: str
    title: str
    implies_usual: bool = False
    on_curves: OnCurves | None = None
    on_signatures: OnSignatures | None = None
    in_time: InTime | None = None
    on_exponentials: OnCurves | None = None
    implies: tuple["Order", ...] = ()
    in_comparison: bool = True

    def require_on_curves(self) -> OnCurves:
        if self.on_curves is None:
            raise self.refusal("has no criterion for every i.i.d. law. Ask is_smaller about one law, with lifetimes=")
        return self.on_curves

    def require_on_signatures(self) -> OnSignatures:
        if self.on_signatures is None:
            raise self.refusal("has no condition on signatures. Leave out criterion=")
        return self.on_signatures

    def require_in_time(self) -> InTime:
        if self.in_time is None:
            raise self.refusal("has no criterion in time, which this law needs. Leave out lifetimes=")
        return self.in_time

    def refusal(self, why: str) -> InputError:
        """The error that names this order, and goes on with `why`."""
        return InputError(f"The {self.title} ({self.name!r}) {why}.")


# Pr(T1 > t) <= Pr(T2 > t) at every t.
USUAL = Order(
    "st",
    "usual stochastic order",
    implies_usual=True,
    on_curves=OnCurves(
        lambda first, second: second.survival - first.survival,
        holds="it is never more reliable",
        fails="it is more reliable",
        pointwise=True,
        allows_defective=True,
    ),
    on_signatures=OnSignatures(tails, entry_exceeds, fails="its tail is larger"),
    in_time=InTime(
        lambda life: life.survival,
        value_exceeds,
        fails="it is more reliable",
        complement=lambda life: life.distribution,
    ),
)

# Pr(T2 > t) / Pr(T1 > t) never falls with t. On curves this is h2 h1' - h2' h1 >= 0, which is Proposition 4 of
# Triantafyllou (2020); the condition on signatures is Proposition 3.
HAZARD_RATE = Order(
    "hr",
    "hazard rate order",
    implies_usual=True,
    on_curves=OnCurves(
        lambda first, second: ratio_falls(second.survival, first.survival),
        holds="h2/h1 never rises with p",
        fails="h2/h1 rises",
    ),
    on_signatures=OnSignatures(
        tails, entry_ratio_falls, fails="the ratio of the tail signatures, second over first, falls"
    ),
    in_time=InTime(
        lambda life: life.survival,
        value_ratio_falls,
        fails="the ratio of the survival functions, second over first, falls",
        complement=lambda life: life.distribution,
    ),
    implies=(USUAL,),
)

# Pr(T2 <= t) / Pr(T1 <= t) never falls with t.
REVERSED_HAZARD_RATE = Order(
    "rh",
    "reversed hazard rate order",
    implies_usual=True,
    on_curves=OnCurves(
        lambda first, second: ratio_falls(second.distribution, first.distribution),
        holds="(1 - h2)/(1 - h1) never rises with p",
        fails="(1 - h2)/(1 - h1) rises",
    ),
    on_signatures=OnSignatures(
        cumulative, entry_ratio_falls, fails="the ratio of the cumulative signatures, second over first, falls"
    ),
    in_time=InTime(
        lambda life: life.distribution,
        value_ratio_falls,
        fails="the ratio of the distribution functions, second over first, falls",
        complement=lambda life: life.survival,
    ),
    implies=(USUAL,),
)

# The density of T2 over that of T1 never falls with t.
LIKELIHOOD_RATIO = Order(
    "lr",
    "likelihood ratio order",
    implies_usual=True,
    on_curves=OnCurves(
        lambda first, second: ratio_falls(second.density, first.density),
        holds="h2'/h1' never rises with p",
        fails="h2'/h1' rises",
    ),
    on_signatures=OnSignatures(
        masses, entry_ratio_falls, fails="the ratio of the signatures, second over first, falls"
    ),
    in_time=InTime(
        lambda life: life.density,
        value_ratio_falls,
        fails="the ratio of the densities, second over first, falls",
        needs_density=True,
    ),
    implies=(HAZARD_RATE, REVERSED_HAZARD_RATE),
)

# E(T1 - t | T1 > t) <= E(T2 - t | T2 > t) at every t. With exponential components each side is H / h, for the
# integral H of the survival function from t on. It depends on the time scale, and costs an integral at each time.
MEAN_RESIDUAL_LIFE = Order(
    "mrl",
    "mean residual life order",
    in_time=InTime(
        lambda life: life.residual_life, value_exceeds, fails="its mean residual life is longer", needs_integral=True
    ),
    on_exponentials=OnCurves(
        lambda first, second: second.integral * first.survival - first.integral * second.survival, pointwise=True
    ),
    in_comparison=False,
)

ORDERS = {
    order.name: order for order in (USUAL, HAZARD_RATE, REVERSED_HAZARD_RATE, LIKELIHOOD_RATIO, MEAN_RESIDUAL_LIFE)
}


def order_named(name: str) -> Order:
    """The record of the order that a user names."""
    return ORDERS[one_of(name, ORDERS, "order")]
