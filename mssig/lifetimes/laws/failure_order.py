"""A law of the order in which the components fail, without times."""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label, as_labels, in_natural_order, show_set
from mssig.lifetimes.law import Law
from mssig.rationals import as_fraction, as_number, written

__all__ = ["FailureOrder"]


class FailureOrder(Law):
    """The probability of each order of failure. Signatures need no more; whatever needs times raises `InputError`.

    `orders` maps tuples of all the components, the first to fail first, to probabilities that sum to 1. Orders
    that are left out have probability 0. `sample` gives each component's rank in the order, from 1 to n.

    Examples
    --------
    >>> law = ms.FailureOrder({(1, 2, 3): "1/4", (3, 2, 1): "3/4"})
    >>> [str(x) for x in ms.signature(ms.System.from_expression("1 & (2 | 3)"), lifetimes=law, exact=True).values]
    ['1/4', '3/4', '0']
    """

    rational = True
    _orders: dict[tuple[Label, ...], int | Fraction | float]
    _ranks: Array
    _chances: Array

    def __init__(self, orders: Mapping[Any, Any]) -> None:
        if not isinstance(orders, Mapping) or not orders:
            raise InputError("Give the failure orders as a mapping, such as {(1, 2): '1/3', (2, 1): '2/3'}.")
        own = {
            tuple(as_labels(order, "A failure order")): as_number(chance, f"The probability of the order {order}")
            for order, chance in orders.items()
        }
        components = in_natural_order(label for order in own for label in order)
        for order, chance in own.items():
            if not order or len(order) != len(components) or len(set(order)) != len(order):
                raise InputError(f"The order {order} must list each of {show_set(components)} exactly once.")
            if chance < 0:
                raise InputError(f"The order {order} has the negative probability {chance}.")
        chances = np.array([as_fraction(chance, "A probability") for chance in own.values()], dtype=object)
        slack = 1e-9 if any(isinstance(chance, float) for chance in own.values()) else 0
        if abs((total := chances.sum()) - 1) > slack:
            raise InputError(f"The probabilities of the orders sum to {float(total) if slack else total}, not 1.")
        position = {label: i for i, label in enumerate(components)}
        ranks = np.argsort([[position[label] for label in order] for order in own], axis=1)
        vars(self).update(components=components, _orders=own, _ranks=ranks, _chances=chances / total)

    @property
    def orders(self) -> Mapping[tuple[Label, ...], int | Fraction | float]:
        """The probability of each order."""
        return MappingProxyType(self._orders)

    def __repr__(self) -> str:
        return f"ms.FailureOrder({ {order: written(chance) for order, chance in self._orders.items()} })"

    def _content(self) -> Any:
        return {order: chance for order, chance in self._orders.items() if chance}

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        return self._ranks[rng.choice(len(self._ranks), size, p=self._chances.astype(float))] + 1
