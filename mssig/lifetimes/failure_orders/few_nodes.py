"""The mean over a copula's factor from a few nodes of its rule, for results that are dear at each node.

The rule has hundreds of nodes, because at a given time a conditional probability is close to a step in the factor.
The probability g(v) of an order of failures has been integrated over time, and changes far more slowly. So it is
computed at some nodes, and interpolated at the others, in Newton's form:

    g ≈ sum_k c_k b_k,      b_k(v) ∝ prod_{j < k} (z(v) - z(v_j)),      b_k(v_k) = 1.

Each v_k is the node at which ``w |b_k|`` is largest, for the rule's weights w (weighted Leja points: see Narayan
and Jakeman, 2014). A further node leaves the earlier terms as they are, so one can stop at any
time. The variable z is the factor, with its long tails drawn in.
"""

import numpy as np

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.mixture import Factor, Mixture

__all__ = ["FewNodes"]

_LIGHT_NODE = 1e-15  # a node with less weight is left out, and counted as an error
_BODY = 3.0  # standard deviations of the factor, within which z is nearly linear. Beyond them it is logarithmic
_LAST_TERMS = 4  # stand for all that follow; one alone can be small by chance
_CONVERGED = 1e-11  # an error at which no more nodes are wanted


class FewNodes:
    """The interpolation so far. Compute the result at `next_node`, and `add` it, until that is None."""

    def __init__(self, mixture: Mixture, factor: Factor) -> None:
        self.mixture = mixture
        weights = mixture.weights[0]
        self.nodes = np.flatnonzero(weights > _LIGHT_NODE)
        self.left_out = weights[weights <= _LIGHT_NODE].sum()
        self.weights = weights[self.nodes]
        self.values = factor.values[self.nodes]
        self.step = factor.step
        centred = self.values - self.weights @ self.values
        spread = np.sqrt(self.weights @ centred**2) or 1
        self.z = np.arcsinh(centred / (_BODY * spread))

        self.chosen: list[int] = []  # as places among `nodes`
        self.results: list[Measured] = []
        self.basis = np.empty((0, len(self.nodes)))  # b_k, over (k, node)
        self.coefficients: list[Array] = []  # c_k
        self.product = np.ones(len(self.nodes))  # the next b_k, before it is scaled

    @property
    def next_node(self) -> int | None:
        """The node that helps most, or None if the error is down to that of the results themselves."""
        if self.chosen and self._interpolation_error() <= max(_CONVERGED, self._error_of_results()):
            return None
        return int(self.nodes[self._next_place()])

    def add(self, result: Measured) -> None:
        """Take in the result at `next_node`."""
        place = self._next_place()
        so_far = sum(b * c for b, c in zip(self.basis[:, place], self.coefficients, strict=True))
        self.coefficients.append(result.values - so_far)
        self.basis = np.vstack([self.basis, self.product / self.product[place]])
        self.product = self.basis[-1] * (self.z - self.z[place])
        self.chosen.append(place)
        self.results.append(result)

    def mean(self) -> Measured:
        """The rule's mean of the interpolant."""
        moments = self.mixture.weights[:, self.nodes] @ self.basis.T  # over (rule, k)
        by_rule = np.tensordot(moments, self.coefficients, 1)
        of_rule = self.mixture.error(by_rule).max() + self.left_out
        error = self._interpolation_error() + self._error_of_results() + of_rule
        # The weights add up to 1 but for the light nodes, and a certain event should come out as 1.
        return Measured(np.clip(by_rule[0] / moments[0, 0], 0, 1), error + self.left_out, self.results[0].method)

    def _next_place(self) -> int:
        return int(np.argmax(self.weights * abs(self.product)))

    def _interpolation_error(self) -> float:
        """The mean sizes of the last terms, and the weight of the tails, in which g could do anything."""
        if not self.product.any():  # every node has been chosen
            return 0.0
        sizes = abs(self.basis[-_LAST_TERMS:]) @ self.weights
        last_terms = sizes @ [abs(c).max() for c in self.coefficients[-_LAST_TERMS:]]
        reached = self.values[self.chosen]
        beyond = (self.values < reached.min() - self.step) | (self.values > reached.max() + self.step)
        return float(last_terms + self.weights[beyond].sum())

    def _error_of_results(self) -> float:
        """Their errors, each times the weight that the mean gives to its result."""
        shares = np.linalg.solve(self.basis[:, self.chosen], self.basis @ self.weights)
        return float(abs(shares) @ [result.largest_error for result in self.results])
