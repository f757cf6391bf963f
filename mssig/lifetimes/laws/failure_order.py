"""A law of the order in which the components fail, without times."""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label, as_labels, in_natural_order, show_set
from mssig.lifetimes.failure_orders.listed import ListedOrders
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.law import Law
from mssig.lifetimes.wording import Words
from mssig.rationals import Number, as_fraction, as_number, written

__all__ = ["FailureOrder"]

_ROUNDING = 1e-9  # by which floats may miss the sum 1; they are then scaled to it


class FailureOrder(Law):
    r"""The probability of each order of failure, without times.

    .. math:: p_\sigma = \Pr(T_{\sigma(1)} < \dots < T_{\sigma(n)})

    Signatures need no more. Whatever needs times raises `InputError`, and ``sample`` gives each component's rank
    in the order, from 1 to n.

    Parameters
    ----------
    orders : mapping
        From tuples of all the components, the first to fail first, to probabilities that sum to 1. Orders that are
        left out have probability 0.

    Notes
    -----
    Results are sums over the listed orders, so the cost of a signature grows with their number and not with
    :math:`2^n`.

    Examples
    --------
    >>> law = ms.FailureOrder({(1, 2, 3): "1/4", (3, 2, 1): "3/4"})
    >>> [str(x) for x in ms.signature(ms.System.from_expression("1 & (2 | 3)"), lifetimes=law, exact=True).values]
    ['1/4', '3/4', '0']
    """

    rational = True
    _orders: dict[tuple[Label, ...], int | Fraction | float]
    _ranks: Array  # over (order, component)
    _probabilities: list[Fraction]

    def __init__(self, orders: Mapping[Any, Number]) -> None:
        if not isinstance(orders, Mapping) or not orders:
            raise InputError("Give the failure orders as a mapping, such as {(1, 2): '1/3', (2, 1): '2/3'}.")
        given = {
            tuple(as_labels(order, "A failure order")): as_number(chance, f"The probability of the order {order}")
            for order, chance in orders.items()
        }
        components = in_natural_order(label for order in given for label in order)
        for order, chance in given.items():
            if not order or len(order) != len(components) or len(set(order)) != len(order):
                raise InputError(f"The order {order} must list each of {show_set(components)} exactly once.")
            if chance < 0:
                raise InputError(f"The order {order} has the negative probability {chance}.")
        probabilities = _summing_to_one(list(given.values()))
        position = {label: i for i, label in enumerate(components)}
        ranks = np.argsort([[position[label] for label in order] for order in given], axis=1)
        vars(self).update(components=components, _orders=given, _ranks=ranks, _probabilities=probabilities)

    @property
    def orders(self) -> Mapping[tuple[Label, ...], int | Fraction | float]:
        """The probability of each order."""
        return MappingProxyType(self._orders)

    def failure_orders(self) -> FailureOrders:
        return ListedOrders.with_probabilities(self.components, self._ranks, self._probabilities)

    def __repr__(self) -> str:
        orders = {order: written(chance) for order, chance in self._orders.items()}
        return f"ms.FailureOrder({orders})"

    def _in_words(self) -> Words:
        orders = "one given order" if len(self._orders) == 1 else f"one of {len(self._orders):,} given orders"
        return Words(f"end in {orders}, with no times")

    def _content(self) -> object:
        return {order: chance for order, chance in self._orders.items() if chance}

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        drawn = rng.choice(len(self._ranks), size, p=np.array(self._probabilities, dtype=float))
        return self._ranks[drawn] + 1


def _summing_to_one(chances: list[int | Fraction | float]) -> list[Fraction]:
    """The probabilities as fractions whose sum is exactly 1."""
    fractions = [as_fraction(chance, "A probability") for chance in chances]
    total = sum(fractions, Fraction(0))
    rounded = any(isinstance(chance, float) for chance in chances)
    slack = _ROUNDING if rounded else 0
    if abs(total - 1) > slack:
        raise InputError(f"The probabilities of the orders sum to {float(total) if rounded else total}, not 1.")
    return [fraction / total for fraction in fractions]
