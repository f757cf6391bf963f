"""The argument `lifetimes`: a law, or a bare distribution that stands for i.i.d. components."""

from collections.abc import Sequence
from typing import TypeAlias

from mssig.errors import InputError
from mssig.labels import Label, show_set
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.iid import IID
from mssig.lifetimes.margins import Distribution, is_distribution
from mssig.systems.states.levels import needs_two_states
from mssig.systems.states.vectors import indicator

__all__ = ["Lifetimes", "as_law", "named_law"]

#: A joint law, or one continuous scipy.stats distribution for i.i.d. components.
Lifetimes: TypeAlias = Law | Distribution


def as_law(lifetimes: object, components: Sequence[Label]) -> Law:
    """The argument as a law that covers these components. A bare distribution means i.i.d. lifetimes."""
    if is_distribution(lifetimes):
        return IID(lifetimes, components)
    law = named_law(lifetimes)
    if missing := set(components) - set(law.components):
        if missing & {indicator(label, 2) for label in law.components}:
            raise needs_two_states()
        raise InputError(
            f"The lifetimes give no law for the components {show_set(missing)}. They cover "
            f"{show_set(law.components, 12)}; every component needs a law under its own label."
        )
    return law


def named_law(lifetimes: object) -> Law:
    """The argument, if it is a law that names its components."""
    if isinstance(lifetimes, Law):
        return lifetimes
    if is_distribution(lifetimes):
        raise InputError("A bare distribution does not say how many components there are. Write ms.IID(dist, n).")
    raise InputError(
        "lifetimes must be a law, such as ms.Exponential({1: 2, 2: 3}) or ms.Independent({1: dist, 2: dist}), or a "
        f"continuous scipy.stats distribution, not {type(lifetimes).__name__}."
    )
