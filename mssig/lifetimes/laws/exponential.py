"""Independent exponential lifetimes."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.labels import (
    Label,
    keyed,
)
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.laws.coupled import Coupled
from mssig.lifetimes.laws.rates import Rate, as_rate, members_of, rate_numbers
from mssig.lifetimes.margins import Margin
from mssig.rationals import written

__all__ = ["Exponential"]


class Exponential(Coupled):
    """Independent exponential lifetimes.

    `rates` is a mapping by component, or a sequence for the components 1..n, of positive numbers. Text such as
    ``"1/3"`` is read exactly, and in exact results a float stands for its shortest decimal.

    Examples
    --------
    >>> law = ms.Exponential([1, 2, 3, 4, 5])
    >>> [str(x) for x in ms.signature(ms.bridge(), lifetimes=law, exact=True).values]
    ['0', '807/5005', '575/1144', '13459/40040', '0']
    """

    rational = True
    _rates: dict[Label, Rate]

    def __init__(self, rates: Any) -> None:
        from scipy import stats

        own = {c: as_rate(rate, f"The rate of component {c!r}") for c, rate in keyed(rates, "The rates").items()}
        margins = {rate: Margin(stats.expon(scale=float(1 / rate))) for rate in set(own.values())}
        super().__init__({label: margins[rate] for label, rate in own.items()}, Coupling())
        vars(self).update(_rates=own, exchangeable=len(margins) == 1)

    @property
    def rates(self) -> Mapping[Label, Rate]:
        """The failure rate of each component."""
        return MappingProxyType(self._rates)

    def __repr__(self) -> str:
        return f"ms.Exponential({ {label: written(rate) for label, rate in self._rates.items()} })"

    def _content(self) -> Any:
        return self._rates

    def _rates_in(self, sets: Array, exact: bool) -> Array:
        """As `LoadSharing._rates_in`."""
        return rate_numbers(np.array(list(self._rates.values()), dtype=object), exact) * members_of(sets, self.n)
