"""The distribution of a function of independent binary components, at given times."""

from collections.abc import Sequence

import numpy as np

from mssig.accuracy import LEAST_FLOAT, Measured
from mssig.diagrams.diagram import Array
from mssig.diagrams.valued import ValuedDiagram
from mssig.diagrams.valued_weights import rounding_of, terminal_weights
from mssig.lifetimes.margins import Margin, margin_values

__all__ = ["value_probabilities"]


def value_probabilities(diagram: ValuedDiagram, margins: Sequence[Margin], t: Array) -> Measured:
    """The probability of each of the diagram's values, over (value, time). `margins` are those of its layers."""
    found = margin_values(margins, t)
    weights = np.stack([abs(np.expm1(found.logsf)), np.exp(found.logsf)], axis=1)  # axes: layer, state, time
    # If log S is off by e, then S and 1 - S are off by S (exp(e) - 1) at most.
    log_errors = np.where(found.logsf > -np.inf, found.logsf_error, 0)
    spread = np.exp(np.minimum(found.logsf + log_errors, 1)) * -np.expm1(-log_errors) + found.unresolved
    values = terminal_weights(diagram, list(weights))
    # A sum of products of weights moves most when they all rise by their errors.
    highest = terminal_weights(diagram, list(weights + spread[:, None]))
    underflow = 4 * diagram.size * LEAST_FLOAT  # in a weight and in its product, on each of two branches of a node
    error = abs(highest - values) + 2 * rounding_of(diagram) * highest + underflow
    return Measured(np.minimum(values, 1), np.minimum(error, 1), "diagram sweep in floats")
