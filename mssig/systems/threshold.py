"""Structures that work when the working weights reach a threshold."""

from collections.abc import Hashable, Iterator, Mapping, Set, Sized
from fractions import Fraction
from itertools import accumulate
from math import ceil, lcm
from typing import Any

import numpy as np

from mssig.diagrams.builder import ACCEPT, REJECT, build
from mssig.diagrams.diagram import Array, Diagram, Order
from mssig.diagrams.source import Source
from mssig.errors import InputError
from mssig.labels import Label, as_components, by_component, natural_key
from mssig.rationals import as_fraction
from mssig.systems.amounts import as_amount

__all__ = ["Threshold", "read_weights", "rounding_of"]

_ROUNDINGS = 8  # times a float's precision, by which the readings of the threshold and the weights may part
_SPARE_DIGITS = 1  # a number that someone typed leaves at least one of its digits unused


class Threshold(Source):
    """Weights and threshold are held as integers on a common scale."""

    def __init__(self, weights: Mapping[Label, Fraction | int], threshold: Fraction | int) -> None:
        scale = lcm(*(weight.denominator for weight in weights.values()))
        self.weights = {label: int(weight * scale) for label, weight in weights.items()}
        self.threshold = ceil(threshold * scale)
        self.variables = tuple(weights)

    def evaluate(self, true: Set[Label]) -> bool:
        return sum(weight for label, weight in self.weights.items() if label in true) >= self.threshold

    def evaluate_many(self, values: Array) -> Array:
        weights = list(self.weights.values())
        # Sums of integers below 2^53 are exact in floats, whose products with a matrix are the quickest.
        return np.array(weights, dtype=float if sum(weights) < 2**53 else object) @ values >= self.threshold

    def orders(self) -> Iterator[Order]:
        yield tuple(sorted(self.variables, key=lambda label: (-self.weights[label], natural_key(label))))

    def implies(self, other: Source) -> bool:
        return isinstance(other, Threshold) and self.weights == other.weights and self.threshold >= other.threshold

    def build(self, order: Order, budget: int | None) -> Diagram:
        weights = [self.weights[label] for label in order]
        total = sum(weights)
        still_to_come = [total - so_far for so_far in accumulate(weights)]

        def step(layer: int, missing: int, works: int) -> Hashable:
            if works:
                missing -= weights[layer]
            if missing <= 0:
                return ACCEPT
            return REJECT if missing > still_to_come[layer] else missing

        return build(order, self.threshold, step, budget=budget)


def rounding_of(weights: Any, threshold: object) -> Fraction:
    """The share of the threshold by which rounding can leave a sum short, as three of ``5**0.5`` are of their product.

    It is 0 if every float stands for a short decimal or a simple fraction.
    """
    values: list[Any] = [*(dict(weights.items()).values() if hasattr(weights, "keys") else weights), threshold]
    precisions = [float(np.finfo(type(value)).eps) for value in values if _needs_all_digits(value)]
    return (_ROUNDINGS + len(values)) * Fraction(max(precisions, default=0))


def _needs_all_digits(value: Any) -> bool:
    if not isinstance(value, float | np.floating):
        return False
    printed = as_fraction(value, "A weight")
    short = Fraction(f"{value:.{np.finfo(type(value)).precision - _SPARE_DIGITS}g}")
    return printed.denominator > 1 and printed != short and printed == as_amount(value, "A weight")


def read_weights(weights: object, what: str) -> dict[Label, Fraction]:
    """Non-negative exact numbers by component, from a mapping or from a sequence for 1..n."""
    if not isinstance(weights, Sized):
        raise InputError(f"Give one {what} for each component, as a sequence or as a mapping.")
    components = as_components(list(weights.keys()) if hasattr(weights, "keys") else len(weights))
    exact = {}
    for label, value in zip(components, by_component(weights, components, f"The {what} list"), strict=True):
        exact[label] = as_amount(value, f"The {what} of component {label!r}")
        if exact[label] < 0:
            raise InputError(f"The {what} of component {label!r} is {value}; it cannot be negative.")
    return exact
