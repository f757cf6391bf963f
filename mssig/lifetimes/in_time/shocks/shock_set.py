"""Shocks with their rates: all that the computations need to know of a Marshall–Olkin law."""

from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import comb
from typing import TypeAlias

from mssig.labels import Label

__all__ = ["Shock", "Shocks"]

#: The positions in the law of the components that a shock fails.
Shock: TypeAlias = frozenset[int]


@dataclass(frozen=True, eq=False)
class Shocks:
    """Independent exponential shocks with positive rates."""

    components: tuple[Label, ...]
    rates: Mapping[Shock, Fraction]

    @property
    def n(self) -> int:
        """The number of components."""
        return len(self.components)

    def felt_by(self, members: Set[int]) -> dict[Shock, Fraction]:
        """The shocks as these components see them. Those that fail the same ones are one, with the sum of the rates."""
        merged: dict[Shock, Fraction] = defaultdict(Fraction)
        for shock, rate in self.rates.items():
            if hit := shock & members:
                merged[hit] += rate
        return dict(merged)

    @cached_property
    def by_size(self) -> dict[int, list[Shock]]:
        """The shocks of each size that occurs, the smallest first."""
        groups: dict[int, list[Shock]] = {}
        for shock in sorted(self.rates, key=len):
            groups.setdefault(len(shock), []).append(shock)
        return groups

    @cached_property
    def uneven_size(self) -> int | None:
        """The least size at which two sets have different rates. The law is exchangeable exactly if there is none."""
        for size, group in self.by_size.items():
            if len(group) < comb(self.n, size) or len({self.rates[shock] for shock in group}) > 1:
                return size
        return None

    @cached_property
    def component_rates(self) -> list[Fraction]:
        """Each component's lifetime is exponential, with the sum of the rates of its shocks."""
        totals = [Fraction(0)] * self.n
        for shock, rate in self.rates.items():
            for member in shock:
                totals[member] += rate
        return totals
