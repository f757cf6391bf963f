"""The ageing classes, each a record of its name, its criterion and its wording.

To add one, write its record, and put it in `AGEING_CLASSES` and its name in `AgeingName`.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from mssig.analysis.orders.on_curves import Curve, OnCurves, ratio_falls
from mssig.analysis.orders.root_isolation import Polynomial
from mssig.errors import InputError, one_of

__all__ = ["AGEING_CLASSES", "AgeingClass", "AgeingName", "ageing_class_named", "hazard_ratio", "preservable_classes"]

AgeingName: TypeAlias = Literal["IFR", "DFR"]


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
    """

    name: str
    on_curves: OnCurves | None = None

    def require_on_curves(self) -> OnCurves:
        if self.on_curves is None:
            raise InputError(
                f"The ageing class {self.name!r} has no criterion for its preservation under every i.i.d. law. "
                f"Those that have one are {', '.join(preservable_classes())}."
            )
        return self.on_curves


def hazard_ratio(curve: Curve) -> tuple[Polynomial, Polynomial]:
    """Two polynomials in the odds x whose quotient is ``p h'(p) / h(p)``: a system's hazard rate over a component's."""
    # p = x (1 - p), and the density carries the factor 1 - p.
    return curve.density.left_shift(1), curve.survival


# Increasing failure rate: preserved exactly when the hazard ratio never falls with time, and so never rises with p
# (Samaniego, 1985; Triantafyllou, 2020, Proposition 6).
IFR = AgeingClass(
    "IFR",
    OnCurves(
        lambda curve: ratio_falls(*hazard_ratio(curve)),
        holds="its hazard rate over a component's never falls with time",
        fails="with exponential components its hazard rate falls with time",
    ),
)

# Decreasing failure rate: the reverse.
DFR = AgeingClass(
    "DFR",
    OnCurves(
        lambda curve: -ratio_falls(*hazard_ratio(curve)),
        holds="its hazard rate over a component's never rises with time",
        fails="with exponential components its hazard rate rises with time",
    ),
)

AGEING_CLASSES = {ageing.name: ageing for ageing in (IFR, DFR)}


def ageing_class_named(name: str) -> AgeingClass:
    """The record of the class that a user names."""
    return AGEING_CLASSES[one_of(name, AGEING_CLASSES, "The ageing class")]


def preservable_classes() -> dict[str, AgeingClass]:
    """The classes whose preservation can be decided, by name."""
    return {name: ageing for name, ageing in AGEING_CLASSES.items() if ageing.on_curves is not None}
