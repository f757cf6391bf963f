"""The probability of a system's state when its components are independent."""

from fractions import Fraction
from math import prod
from typing import Any

import numpy as np

from mssig.diagrams.diagram import TRUE, Array
from mssig.diagrams.weights import weigh
from mssig.errors import InputError
from mssig.labels import Label
from mssig.rationals import as_fraction, is_exact
from mssig.systems.system import System, diagram_of

__all__ = ["ModelProbabilities", "as_probabilities", "layer_weights", "over", "state_probability"]


class ModelProbabilities(dict[Label, Any]):
    """Probabilities by component for all the systems of a model. Each system takes those of its own components."""


def as_probabilities(values: Any, what: str) -> Array:
    """An array of numbers in [0, 1]: fractions if all are written exactly, and otherwise floats."""
    array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    exact = array.dtype.kind != "f" and all(map(is_exact, array.flat))
    if array.dtype.kind != "f":
        array = np.array([as_fraction(value, what) for value in array.flat], dtype=object).reshape(array.shape)
    if (outside := ~np.asarray((array >= 0) & (array <= 1))).any():
        raise InputError(f"{what} must lie between 0 and 1, not {np.asarray(values, dtype=object)[outside][0]}.")
    return array if exact else array.astype(float)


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
