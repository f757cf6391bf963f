"""The ageing classes, each a record of its name, its criteria and its wording.

To add one, write its record, and put it in `AGEING_CLASSES` and its name in `AgeingName`. The definitions are those
of Barlow and Proschan (1975) and Shaked and Shanthikumar (2007). On curves, p falls with time.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from mssig.analysis.orders.in_time import AtTwoAges, InTime, log_bends_up, value_exceeds, value_falls, value_rises
from mssig.analysis.orders.on_curves import Curve, OnCurves, PolynomialCurve, ratio_falls
from mssig.analysis.orders.root_isolation import Polynomial
from mssig.errors import InputError, one_of

__all__ = [
    "AGEING_CLASSES",
    "AgeingClass",
    "AgeingName",
    "PreservedName",
    "ageing_class_named",
    "hazard_ratio",
    "preservable_classes",
]

AgeingName: TypeAlias = Literal["IFR", "DFR", "IFRA", "NBU", "DMRL", "ILR", "DRHR"]
#: The classes that have a criterion on curves.
PreservedName: TypeAlias = Literal["IFR", "DFR"]


@dataclass(frozen=True)
class AgeingClass:
    """A class of lifetimes. Where a criterion that it lacks is needed, it is refused.

    Attributes
    ----------
    name
        What users type and read.
    on_curves
        The exact criterion for a system to be in the class whenever its i.i.d. components are. Its clause for a
        no is followed by "while their reliability is in" some ranges.
    on_exponentials
        The exact criterion for a survival function that is a polynomial in ``p = exp(-t)``.
    in_time
        The numerical criterion under one law.
    implies
        The next larger classes, as far as they are cheap to test.
    holds_for_exponentials
        Whether every system of independent exponential components is in the class.
    """

    name: str
    on_curves: OnCurves | None = None
    on_exponentials: OnCurves | None = None
    in_time: InTime | None = None
    implies: tuple["AgeingClass", ...] = ()
    holds_for_exponentials: bool = False

    def require_on_curves(self) -> OnCurves:
        if self.on_curves is None:
            raise self.refusal(
                "has no criterion for its preservation under every i.i.d. law. Those that have one are "
                f"{', '.join(preservable_classes())}; ms.has_ageing answers for one law"
            )
        return self.on_curves

    def require_in_time(self) -> InTime:
        if self.in_time is None:
            raise self.refusal("has no criterion in time, which a given law needs. Use ms.preserves")
        return self.in_time

    def refusal(self, why: str) -> InputError:
        """The error that names this class, and goes on with `why`."""
        return InputError(f"The ageing class {self.name!r} {why}.")


def hazard_ratio(curve: Curve) -> tuple[Polynomial, Polynomial]:
    """Two polynomials in the odds x whose quotient is ``p h'(p) / h(p)``: a system's hazard rate over a component's."""
    return curve.density_in_time, curve.survival


# New better than used: S(s + t) <= S(s) S(t). Every IFRA lifetime is.
NBU = AgeingClass(
    "NBU",
    in_time=AtTwoAges(lambda life: life.cumulative_hazard, value_exceeds, fails="S(s + t) is above S(s) S(t)"),
    holds_for_exponentials=True,
)

# Increasing failure rate on average: -log S(t) / t never falls. A system of independent IFRA components is IFRA
# (Birnbaum, Esary and Marshall, 1966).
IFRA = AgeingClass(
    "IFRA",
    in_time=InTime(lambda life: life.average_hazard, value_falls, fails="its average hazard rate since t = 0 falls"),
    holds_for_exponentials=True,
)

# Increasing failure rate: preserved exactly when the hazard ratio never falls with time, and so never rises with p
# (Samaniego, 1985; Triantafyllou, 2020, Proposition 6). With exponential components that ratio is the hazard rate.
_HAZARD_NEVER_FALLS = OnCurves(
    lambda curve: ratio_falls(*hazard_ratio(curve)),
    holds="its hazard rate over a component's never falls with time",
    fails="with exponential components its hazard rate falls with time",
)
IFR = AgeingClass(
    "IFR",
    on_curves=_HAZARD_NEVER_FALLS,
    on_exponentials=_HAZARD_NEVER_FALLS,
    in_time=InTime(lambda life: life.hazard, value_falls, fails="its hazard rate falls"),
    implies=(IFRA,),
)

# Decreasing failure rate: the reverse.
_HAZARD_NEVER_RISES = OnCurves(
    lambda curve: -ratio_falls(*hazard_ratio(curve)),
    holds="its hazard rate over a component's never rises with time",
    fails="with exponential components its hazard rate rises with time",
)
DFR = AgeingClass(
    "DFR",
    on_curves=_HAZARD_NEVER_RISES,
    on_exponentials=_HAZARD_NEVER_RISES,
    in_time=InTime(lambda life: life.hazard, value_rises, fails="its hazard rate rises"),
)

# Decreasing mean residual life. That is H / h, for the integral H of the survival function from t on.
DMRL = AgeingClass(
    "DMRL",
    on_exponentials=OnCurves(lambda curve: ratio_falls(curve.survival, curve.integral)),
    in_time=InTime(
        lambda life: life.residual_life, value_rises, fails="its mean residual life rises", needs_integral=True
    ),
)

# Decreasing reversed hazard rate: the density over the distribution function never rises with time.
DRHR = AgeingClass(
    "DRHR",
    on_exponentials=OnCurves(lambda curve: ratio_falls(curve.distribution, curve.density_in_time)),
    in_time=InTime(lambda life: life.reversed_hazard, value_rises, fails="its reversed hazard rate rises"),
)

# Increasing in likelihood ratio: the density f is log-concave. So -f'/f never falls, which is IFR with f for S.
ILR = AgeingClass(
    "ILR",
    on_exponentials=OnCurves(lambda curve: _HAZARD_NEVER_FALLS.margin(PolynomialCurve(curve.density_in_time, curve.n))),
    in_time=InTime(
        lambda life: life.density,
        log_bends_up,
        fails="the logarithm of its density bends upwards",
        needs_density=True,
        witness_size=3,
    ),
    implies=(IFR, DRHR),
)

AGEING_CLASSES = {ageing.name: ageing for ageing in (IFR, DFR, IFRA, NBU, DMRL, ILR, DRHR)}


def ageing_class_named(name: str) -> AgeingClass:
    """The record of the class that a user names."""
    return AGEING_CLASSES[one_of(name, AGEING_CLASSES, "The ageing class")]


def preservable_classes() -> dict[str, AgeingClass]:
    """The classes whose preservation can be decided, by name."""
    return {name: ageing for name, ageing in AGEING_CLASSES.items() if ageing.on_curves is not None}
