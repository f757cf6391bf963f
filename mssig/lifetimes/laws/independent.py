"""Independent lifetimes, and the form that they share with copulas: margins and a coupling."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.labels import Components, Label, as_components, keyed
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.in_time.given_factor import ConditionalProcess
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law
from mssig.lifetimes.margins import Margin

__all__ = ["IID", "Coupled", "Independent", "margins_of"]


class Coupled(Law):
    """A law that is given by its margins, in component order, and the copula of their survival functions."""

    _margins: tuple[Margin, ...]
    _coupling: Coupling

    def __init__(self, margins: Mapping[Label, Margin], coupling: Coupling) -> None:
        vars(self).update(components=tuple(margins), _margins=tuple(margins.values()), _coupling=coupling)
        vars(self)["exchangeable"] = coupling.exchangeable and len(set(self._margins)) == 1

    @property
    def dists(self) -> Mapping[Label, Any]:
        """The scipy.stats distribution of each component."""
        return MappingProxyType({label: margin.dist for label, margin in self._by_label().items()})

    @property
    def _joined(self) -> JoinedMargins:
        return JoinedMargins(self.components, self._margins, self._coupling)

    def process(self) -> Process:
        """The component states in time."""
        return ConditionalProcess(self._joined)

    def _by_label(self) -> dict[Label, Margin]:
        return dict(zip(self.components, self._margins, strict=True))

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        return np.column_stack([margin.sample(size, rng) for margin in self._margins])

    def _content(self) -> Any:
        return self._by_label()


class Independent(Coupled):
    """Independent lifetimes, each with its own continuous scipy.stats distribution, frozen or new-style.

    `dists` is a mapping by component, or a sequence for the components 1..n. A discrete distribution raises
    `InputError`.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.Independent({"pump": stats.weibull_min(2, scale=10), "valve": stats.expon()})
    ms.Independent({'pump': stats.weibull_min(2, scale=10), 'valve': stats.expon()})
    """

    def __init__(self, dists: Any) -> None:
        super().__init__(margins_of(dists), Coupling())

    def __repr__(self) -> str:
        return f"ms.Independent({self._by_label()})"


class IID(Coupled):
    """Independent lifetimes with one continuous scipy.stats distribution, frozen or new-style.

    Wherever a system is given too, the bare distribution means the same.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.IID(stats.expon(scale=2), 3)
    ms.IID(stats.expon(scale=2), [1, 2, 3])
    """

    def __init__(self, dist: Any, components: Components) -> None:
        super().__init__(dict.fromkeys(as_components(components), Margin(dist)), Coupling())

    @property
    def dist(self) -> Any:
        """The common distribution."""
        return self._margins[0].dist

    def __repr__(self) -> str:
        return f"ms.IID({self._margins[0]!r}, {list(self.components)})"


def margins_of(dists: Any) -> dict[Label, Margin]:
    """The checked distribution of each component."""
    given = keyed(dists, "The distributions")
    return {label: Margin(dist, f"The distribution of component {label!r}") for label, dist in given.items()}
