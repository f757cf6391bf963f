"""The form that independent lifetimes share with copulas: margins and a coupling."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.labels import ByComponent, Label, keyed
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.failure_orders.given_factor import MarginsGivenFactor
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.in_time.given_factor import ConditionalProcess
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law
from mssig.lifetimes.margins import Distribution, Margin
from mssig.lifetimes.wording import Words, margins_in_words

__all__ = ["Coupled", "margins_of"]


class Coupled(Law):
    """A law that is given by its margins, in component order, and the copula of their survival functions."""

    _margins: tuple[Margin, ...]
    _coupling: Coupling

    def __init__(self, margins: Mapping[Label, Margin], coupling: Coupling) -> None:
        vars(self).update(
            components=tuple(margins),
            exchangeable=coupling.exchangeable and len(set(margins.values())) == 1,
            _margins=tuple(margins.values()),
            _coupling=coupling,
        )

    @property
    def dists(self) -> Mapping[Label, Any]:
        """The scipy.stats distribution of each component."""
        return MappingProxyType({label: margin.dist for label, margin in self._by_label().items()})

    def process(self) -> Process:
        return ConditionalProcess(self._joined)

    def failure_orders(self) -> FailureOrders:
        if self.exchangeable:
            return super().failure_orders()
        return MarginsGivenFactor(self._joined, self._draw)

    @property
    def _joined(self) -> JoinedMargins:
        return JoinedMargins(self.components, self._margins, self._coupling)

    def _by_label(self) -> dict[Label, Margin]:
        return dict(zip(self.components, self._margins, strict=True))

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        return np.column_stack([margin.sample(size, rng) for margin in self._margins])

    def _given_margins(self) -> Mapping[Label, Any]:
        return self.dists

    def _in_words(self) -> Words:
        margins = margins_in_words(self._by_label())
        return margins._replace(whole=f"are independent and {margins.whole}")

    def _content(self) -> object:
        return self._by_label()


def margins_of(dists: ByComponent[Distribution]) -> dict[Label, Margin]:
    """The checked distribution of each component."""
    given = keyed(dists, "The distributions")
    return {label: Margin(dist, f"The distribution of component {label!r}") for label, dist in given.items()}
