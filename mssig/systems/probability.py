"""The probability of a system's state when its components are independent."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np

from mssig.diagrams.diagram import TRUE, Array
from mssig.diagrams.weights import weigh
from mssig.errors import InputError
from mssig.labels import Label
from mssig.rationals import as_fraction, is_exact, show_number
from mssig.systems.amounts import in_state_order, is_listed
from mssig.systems.system import System, diagram_of

__all__ = [
    "ModelProbabilities",
    "ModelStateProbabilities",
    "as_probabilities",
    "layer_weights",
    "over",
    "state_probability",
    "state_row",
]

_SUM_TOLERANCE = 1e-9  # for floats: far above their rounding, and far below a slip of the pen


class ModelProbabilities(dict[Label, Any]):
    """Probabilities by component for all the systems of a model. Each system takes those of its own components."""

    def of(self, components: Iterable[Label]) -> dict[Label, Any]:
        """Those of one system."""
        return {label: self[label] for label in components if label in self}


class ModelStateProbabilities(ModelProbabilities):
    """For each component a list over its states from 0 up, or the probability that a binary one works."""

    def of_binary(self, components: Iterable[Label], state: int) -> dict[Label, Any]:
        """The probability that each of these binary components is in this state."""
        return {label: state_row(given, label, 1)[state] for label, given in self.of(components).items()}


def as_probabilities(values: Any, what: str) -> Array:
    """An array of numbers in [0, 1]: fractions if all are written exactly, and otherwise floats."""
    array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    exact = array.dtype.kind != "f" and all(map(is_exact, array.flat))
    if array.dtype.kind != "f":
        array = np.array([as_fraction(value, what) for value in array.flat], dtype=object).reshape(array.shape)
    if (outside := ~np.asarray((array >= 0) & (array <= 1))).any():
        raise InputError(f"{what} must lie between 0 and 1, not {np.asarray(values, dtype=object)[outside][0]}.")
    return array if exact else array.astype(float)


def state_row(given: Any, label: Label, top: int) -> Array:
    """The probabilities of the states 0..top of a component. One number is the probability that a binary one works."""
    if isinstance(given, Mapping):
        raise InputError(f"Give the probabilities of component {label!r} as a list, from state 0 up, not {given!r}.")
    listed = in_state_order(given) if is_listed(given) else [given]
    row = as_probabilities(listed, f"A probability of component {label!r}")
    if top == 1 and not is_listed(given):
        return np.concatenate([1 - row, row])
    if row.shape != (top + 1,):
        found = f"a list of {row.size}" if is_listed(given) else "one number"
        if row.ndim > 1:
            found = "a table"
        raise InputError(
            f"The component {label!r} has the states 0..{top}, so it needs a list of {top + 1} probabilities, from "
            f"state 0 up, not {found}."
        )
    total = row.sum()
    if abs(total - 1) > (0 if row.dtype == object else _SUM_TOLERANCE):
        raise InputError(f"The probabilities of component {label!r} sum to {show_number(total, digits=12)}, not to 1.")
    return row / total


def state_probability(system: System, failed: Array, working: Array, state: int = TRUE) -> Array:
    """The probability that the system is in this state.

    `failed` and `working` hold each component's two probabilities, in component order along the first axis.
    Both are given so that the smaller keeps its digits.
    """
    weights, scales = layer_weights(system, failed, working)
    return over(weigh(diagram_of(system), weights, state), prod(scales))


def layer_weights(system: System, failed: Array, working: Array) -> tuple[Array, Any]:
    """The weights of the diagram's branches, and the factor by which each layer's are scaled.

    Fractions are scaled to integers, which spares a gcd at every node.
    """
    row = {label: i for i, label in enumerate(system.components)}
    by_layer = [row[label] for label in diagram_of(system).variables]
    weights = np.stack([failed, working], axis=1)[by_layer]  # axes: layer, value, then the cases
    if weights.dtype != object:
        return weights, np.ones(len(weights))
    numerators, denominators = np.frompyfunc(lambda x: x.as_integer_ratio(), 1, 2)(weights)
    return numerators, denominators[:, 0]  # x and 1 - x have the same denominator


def over(total: Array, scale: Any) -> Array:
    """A probability from its scaled total."""
    if total.dtype != object:
        return np.minimum(total / scale, 1.0)
    return np.asarray(np.frompyfunc(Fraction, 2, 1)(total, scale), dtype=object)
