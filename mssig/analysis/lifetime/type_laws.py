"""The law that goes with a printed table: a distribution for each type, or an exchangeable law."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import Lifetimes, named_law
from mssig.lifetimes.laws.iid import IID
from mssig.lifetimes.laws.independent import Independent
from mssig.lifetimes.margins import Distribution, Margin, is_distribution
from mssig.signatures.printed import by_type
from mssig.systems.families.classical import series
from mssig.systems.system import diagram_of

__all__ = ["LifetimesByType", "TypeLaws", "failed_and_working"]

#: A law, or for a survival signature a continuous scipy.stats distribution for each type.
LifetimesByType: TypeAlias = Lifetimes | Mapping[Any, Distribution]


class TypeLaws:
    """The lifetimes of the components that a table counts.

    Attributes
    ----------
    sizes
        The number of components of each type that has any.
    law
        Its first components are those of the first type, and so on. It may have more than the table.
    margins
        The distribution of each of those types, or None if the components are dependent.
    """

    def __init__(self, sizes: Mapping[str, int], lifetimes: object) -> None:
        self.sizes = [size for size in sizes.values() if size]
        self.law = _as_law(sizes, lifetimes)
        by_component = self.law.process().independent_margins
        starts = np.cumsum([0, *self.sizes[:-1]])
        self.margins = None if by_component is None else [by_component[start] for start in starts]


def failed_and_working(margin: Margin, times: Array) -> tuple[Measured, Measured]:
    """The probabilities that one component has failed by these flat times, and that it has not."""
    process = IID(margin.dist, 1).process()
    alone = diagram_of(series(1))
    link = np.ones(1)
    return process.failure(alone, times, link), process.survival(alone, times, link)


def _as_law(sizes: Mapping[str, int], lifetimes: object) -> Law:
    n = sum(sizes.values())
    if is_distribution(lifetimes):
        return IID(lifetimes, n)
    if isinstance(lifetimes, Mapping):
        by_component = []
        for name, dist in by_type(lifetimes, sizes, "lifetimes must give a law").items():
            by_component += [Margin(dist, f"The lifetime distribution of type {name!r}").dist] * sizes[name]
        return Independent(by_component)
    law = named_law(lifetimes)
    if not law.exchangeable:
        raise InputError(
            f"This {type(law).__name__} law is not exchangeable, so the lifetime depends on which component stands "
            "where, and a signature does not say. Give the system itself, or a survival signature with a mapping "
            "from each type to its distribution."
        )
    if law.n < n:
        raise InputError(f"The signature is of {n} components, and the law has only {law.n}.")
    return law
