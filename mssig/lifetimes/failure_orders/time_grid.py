"""A grid of times on which all the conditional distribution functions of a law are polynomials.

Integrals are taken against those polynomials, so no density is evaluated. Singular densities, kinks and heavy
tails then only cost more panels, and no mass is lost between panels.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.mixture import Mixture
from mssig.lifetimes.margins import log_survivals
from mssig.lifetimes.quadrature import chebyshev_rule
from mssig.lifetimes.working_sets import blocks
from mssig.progress import Progress

__all__ = ["Panels", "Table", "panels_of"]

_DEGREE, _ROUGH_DEGREE = 18, 13
_RESOLVED, _CONVERGED = 1e-14, 1e-10
_MOST_FAILURES, _MOST_SPLITS = 1.5, 400  # expected in one panel; in one round, for each component


class Table(NamedTuple):
    """Conditional laws over (component, node of the factor, panel, point), and the weights of the factor's rules.

    `density` is per unit of a panel's own variable, and `integral` takes it to the mass so far in the panel.
    """

    failed: Array
    working: Array
    density: Array
    integral: Array
    weights: Array

    def parts(self, each: int, budget: int) -> Iterator[tuple[bool, "Table"]]:
        """Pieces that keep `each` numbers a point near the budget, and whether time starts afresh in them.

        For each few nodes, only the panels in which something can fail are visited.
        """
        nodes, count, points = self.failed.shape[1:]
        masses = abs(self.density).max(axis=(0, 3)) * abs(self.weights[0])[:, None]
        with Progress("Integrating over time", nodes) as progress:
            for some in blocks(nodes, each * count * points, budget):
                active, size = np.flatnonzero(masses[some].max(axis=0) > 1e-18), some.stop - some.start
                for panels in blocks(len(active), each * points * size, budget):
                    failed, working, density = (array[:, some].take(active[panels], axis=2) for array in self[:3])
                    yield panels.start == 0, Table(failed, working, density, self.integral, self.weights[:, some])
                    progress.advance(size * (panels.stop - panels.start) / len(active))

    def accumulated(self, densities: Array, start: Array | float) -> tuple[Array, Array]:
        """The integrals from `start` on: at the end of the last panel, and at every point."""
        within = (densities.reshape(-1, densities.shape[-1]) @ self.integral.T).reshape(densities.shape)
        ends = within[..., -1].cumsum(axis=-1) + start
        within += (ends - within[..., -1])[..., None]
        return ends[..., -1:], within

    def total(self, densities: Array) -> Array:
        """The integral over the last three axes, for each rule along a new last axis."""
        return (densities @ self.integral[-1]).sum(axis=-1) @ self.weights.T


class Panels:
    """The grid of one law, from its lowest to its highest quantile of order 1e-17."""

    def __init__(self, law: JoinedMargins, mixture: Mixture) -> None:
        self.margins, self.mixture = law.margins, mixture
        ends = np.array([[m.ppf(1e-17), m.isf(1e-17), m.lowest, m.highest, m.isf(0.5)] for m in set(self.margins)])
        ends[:, :2] = np.where(np.isnan(ends[:, :2]), ends[:, 2:4], ends[:, :2])
        first, last = np.clip([ends[:, 0].min(), ends[:, 1].max()], -1e300, 1e300)
        first = max(first, 1e-300) if first >= 0 else first
        # Medians, a few of them, keep a narrow law from hiding between the points of a wide panel.
        inner = np.concatenate([ends[:, 2:4].ravel(), np.quantile(ends[:, 4], [0, 0.5, 1]), [0, first, last]])
        self.edges = np.unique(np.clip(inner, first, last))
        low, high = self.edges[:-1], self.edges[1:]
        while len(low) and len(low) < _MOST_SPLITS * (law.n + 10):
            middle = _points(low, high, np.array([0.5]))[:, 0]
            split = self._unresolved(low, high) & (low < middle) & (middle < high)
            self.edges = np.union1d(self.edges, middle[split])
            low, high = np.append(low[split], middle[split]), np.append(middle[split], high[split])

    @property
    def points(self) -> int:
        """How many values each function has in the two passes of `integrate`."""
        return (len(self.edges) - 1) * (_DEGREE + _ROUGH_DEGREE + 2) * len(self.mixture.log_weights)

    def integrate(self, compute: Callable[[Table], Array]) -> Measured:
        """Probabilities that `compute` gives for each rule, with the difference of two degrees as their error."""
        for _ in range(3):
            fine, rough = (compute(self._table(self.edges[:-1], self.edges[1:], d)) for d in (_DEGREE, _ROUGH_DEGREE))
            error = abs(fine[..., 0] - rough[..., 0]).max()
            if error < _CONVERGED:
                break
            self.edges = np.union1d(self.edges, _points(self.edges[:-1], self.edges[1:], np.array([0.5])))
        logsf = log_survivals(self.margins, self.edges[[0, -1]])
        outside = (np.exp(logsf[:, 1]) - np.expm1(logsf[:, 0])).sum()
        error += outside + self.mixture.error(np.moveaxis(fine, -1, 0)).max() + 20 * len(self.margins) * EPSILON
        return Measured(np.clip(fine[..., 0], 0, 1), error, "quadrature")

    def _table(self, low: Array, high: Array, degree: int) -> Table:
        nodes, _, derivative, integral = chebyshev_rule(degree)
        logsf = log_survivals(self.margins, _points(low, high, nodes).ravel())
        shape = len(logsf), -1, len(low), len(nodes)
        failed, working = (np.moveaxis(array, 2, 1).reshape(shape) for array in self.mixture.states(logsf))
        rising = np.where(failed[..., :1] < 0.5, failed - failed[..., :1], working[..., :1] - working)
        return Table(failed, working, rising @ derivative.T, integral, self.mixture.weights)

    def _unresolved(self, low: Array, high: Array) -> Array:
        flags, weights = np.empty(len(low), dtype=bool), abs(self.mixture.weights[0])[:, None]
        for part in blocks(len(low), len(self.margins) * len(weights) * _DEGREE):
            failed = self._table(low[part], high[part], _DEGREE).failed
            masses = abs(np.diff(failed)).sum(axis=(0, 3))
            slips = abs(failed @ chebyshev_rule(_DEGREE)[1][-4:].T).max(axis=(0, 3))
            # An error in one law matters only as far as some component fails in the same panel.
            flags[part] = ((slips * masses * weights > _RESOLVED) | (masses > _MOST_FAILURES) & (weights > 1e-6)).any(0)
        return flags


def panels_of(law: JoinedMargins) -> Panels | None:
    """The law's grid, or None unless its components are independent given at most one factor."""
    mixture = law.coupling.mixture(np.tile([-1e-16, -37.0], (law.n, 1)))
    if mixture is None or mixture.sampled or law.coupling.factors > 1:
        return None
    return Panels(law, mixture)


def _points(low: Array, high: Array, nodes: Array) -> Array:
    """Points in each panel: evenly placed in log |t| if the panel is long and does not hold 0, and else in t."""
    low, high = low[:, None], high[:, None]
    with np.errstate(all="ignore"):
        start, stop = np.log(abs(low)), np.log(abs(high))
        long = (np.sign(low) * np.sign(high) > 0) & (abs(stop - start) > 0.5)
        points = np.where(long, np.sign(low) * np.exp(start + (stop - start) * nodes), low + (high - low) * nodes)
    return np.where(nodes == 0, low, np.where(nodes == 1, high, points))
