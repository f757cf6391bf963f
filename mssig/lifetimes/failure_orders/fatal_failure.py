"""What happens at the fatal failure, with independent lifetimes: integrals over its time alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram, Order
from mssig.diagrams.products import product
from mssig.diagrams.weights import slopes, weigh
from mssig.lifetimes.failure_orders.time_grid import GridValues

__all__ = ["Integral", "fatal_integral", "precedence_integral"]

_BLOCK = 2**21  # numbers in the weights of one piece of the grid: 16 MB
_SLOPE_OPERATIONS = 12  # for a node: two sweeps up and one down
_WEIGHT_OPERATIONS = 6  # for a node: a product and a sum on each of three branches


class Integral(NamedTuple):
    """What `PanelGrid.integrate` takes, and its operations at each point of the grid."""

    compute: Callable[[GridValues], Array]
    cost: int


def fatal_integral(diagram: Diagram, rows: list[int]) -> Integral:
    """``Pr(T = T_i) = ∫ I_i(t) dF_i(t)`` by component, for Birnbaum's measure I_i (Barlow and Proschan, 1975)."""

    def compute(grid: GridValues) -> Array:
        total = np.zeros((len(rows), len(grid.factor_weights)))
        for _, piece in grid.pieces(2 * len(rows), _BLOCK):
            states = np.stack([piece.failed[rows], piece.working[rows]], axis=1)
            critical = slopes(diagram, states.reshape(len(rows), 2, -1)).reshape(piece.density.shape)
            total[rows] += piece.total(critical * piece.density[rows])
        return total

    return Integral(compute, _SLOPE_OPERATIONS * diagram.size)


def precedence_integral(first: Diagram, second: Diagram, rows: list[int]) -> Integral:
    """Pr(T_1 < T_2), Pr(T_1 = T_2) and Pr(T_1 > T_2).

    Each is the integral of the density with which one failure ends the time in which both systems work, and leaves
    them in given states. Nothing is subtracted, so a tiny probability keeps its digits.
    """
    states_after = [
        (first.complement(), second),
        (first.complement(), second.complement()),
        (first, second.complement()),
    ]
    # A component has failed before, fails at this moment, or works on.
    patterns = [[0, 0, 0, 0, 0], [1, 1, 0, 0, 1], [1, 1, 1, 1, 0]]
    one_fails = _exactly_one(first.variables)
    outcomes = [product([first, second, *after, one_fails], patterns) for after in states_after]

    def compute(grid: GridValues) -> Array:
        total = np.zeros((len(outcomes), len(grid.factor_weights)))
        for _, piece in grid.pieces(3 * len(rows), _BLOCK):
            weights = np.stack([piece.failed[rows], piece.density[rows], piece.working[rows]], axis=1)
            total += piece.total(np.array([weigh(outcome, weights) for outcome in outcomes]))
        return total

    return Integral(compute, _WEIGHT_OPERATIONS * sum(outcome.size for outcome in outcomes))


def _exactly_one(variables: Order) -> Diagram:
    """The function that is true when exactly one variable is 1. Its top layer has a node too many."""
    none_yet, one_so_far = 2, 3
    inner = np.array([[FALSE, TRUE, none_yet, one_so_far], [FALSE, TRUE, one_so_far, FALSE]], dtype=np.int32)
    last = np.array([[FALSE, TRUE, FALSE, TRUE], [FALSE, TRUE, TRUE, FALSE]], dtype=np.int32)
    return Diagram(variables, (*[inner] * (len(variables) - 1), last), none_yet)
