"""A grid of times on which all the conditional distribution functions of a law are polynomials.

Integrals are taken against those polynomials, so no density is evaluated. Singular densities, kinks and heavy
tails then only cost more panels, and no mass is lost between panels.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.mixture import Mixture
from mssig.lifetimes.margins import Margin, log_survivals
from mssig.lifetimes.quadrature import chebyshev_rule
from mssig.lifetimes.working_sets import blocks
from mssig.progress import Progress

__all__ = ["GridValues", "PanelGrid", "time_grid_of"]

# The result has the higher degree. Its distance from the lower is mostly the lower's error, so it overstates its own.
_DEGREE = 18
_ROUGH_DEGREE = 13
_CONVERGED = 1e-10  # a distance at which the panels need not be halved
_PASSES = 3  # of both degrees, with the panels halved in between
_ROUNDINGS_PER_COMPONENT = 20  # about one for each point of a panel

_LEFT_OUT = 1e-17  # the mass of a margin beyond each end of the grid: below the rounding error of 1
_NEGLIGIBLE = 1e-18  # a mass for which a panel is not visited
_LOGSF_RANGE = -1e-16, -37.0  # log(1 - F) where F, and then 1 - F, is about the rounding error of 1
_LARGEST = 1e300  # a time whose sums and reciprocal stay within floats

_RESOLVED = 1e-14  # the interpolation error that a panel may add: some fifty roundings
_LAST_COEFFICIENTS = 4  # stand for that error; one alone could vanish by symmetry
# Integrands are products of many margins, and stay near a polynomial only while few components fail in a panel.
_MOST_FAILURES = 1.5
_LIGHT_NODE = 1e-6  # the weight of a node of the factor below which that is not asked
_MOST_SPLITS = 400  # in one round, for each component and ten more: ends the refinement of a noisy margin
_LONG_PANEL = 0.5  # in log |t|; in a shorter one, t and log |t| are nearly proportional


class GridValues(NamedTuple):
    """The conditional laws at the points of a grid.

    Attributes
    ----------
    failed, working
        F and 1 - F, over (component, node of the factor, panel, point).
    density
        The derivative of F in the panel's own variable, which runs from 0 to 1.
    integral
        The matrix that takes a density at the points of a panel to its mass up to each of them.
    factor_weights
        Over (rule, node of the factor). The first rule gives the result, and the others its error.
    """

    failed: Array
    working: Array
    density: Array
    integral: Array
    factor_weights: Array

    @property
    def point_weights(self) -> Array:
        """The quadrature weights of the points in a panel."""
        return self.integral[-1]

    def pieces(self, each: int, budget: int) -> Iterator[tuple[bool, "GridValues"]]:
        """Pieces that keep `each` numbers a point near the budget, and whether time starts afresh in them.

        For each few nodes of the factor, the panels in which something can fail are visited in order.
        """
        node_count, panel_count, points = self.failed.shape[1:]
        masses = abs(self.density).max(axis=(0, 3)) * abs(self.factor_weights[0])[:, None]  # over (node, panel)
        with Progress("Integrating over time", node_count) as progress:
            for nodes in blocks(node_count, each * panel_count * points, budget):
                size = nodes.stop - nodes.start
                active = np.flatnonzero(masses[nodes].max(axis=0) > _NEGLIGIBLE)
                for some in blocks(len(active), each * points * size, budget):
                    panels = active[some]
                    yield some.start == 0, self._piece(nodes, panels)
                    progress.advance(size * len(panels) / len(active))

    def accumulated(self, densities: Array, start: Array | float) -> tuple[Array, Array]:
        """``start + ∫ densities`` over (..., panel, point): up to the end of the last panel, and to every point."""
        by_panel = densities.reshape(-1, densities.shape[-1])
        integrals = (by_panel @ self.integral.T).reshape(densities.shape)
        panel_masses = integrals[..., -1]
        at_ends = panel_masses.cumsum(axis=-1) + start
        at_starts = at_ends - panel_masses
        integrals += at_starts[..., None]
        return at_ends[..., -1:], integrals

    def total(self, densities: Array) -> Array:
        """The integral over time and the factor: from (..., node of the factor, panel, point) to (..., rule)."""
        given_factor = (densities @ self.point_weights).sum(axis=-1)
        return given_factor @ self.factor_weights.T

    def _piece(self, nodes: slice, panels: Array) -> "GridValues":
        laws = self.failed, self.working, self.density
        failed, working, density = (values[:, nodes].take(panels, axis=2) for values in laws)
        return GridValues(failed, working, density, self.integral, self.factor_weights[:, nodes])


class PanelGrid:
    """The panels of one law, between the ascending times `edges`. They are halved until every margin is resolved."""

    def __init__(self, law: JoinedMargins, mixture: Mixture) -> None:
        self.margins = law.margins
        self.mixture = mixture
        self.edges = _first_edges(law.margins)
        low, high = self.edges[:-1], self.edges[1:]
        while 0 < len(low) < _MOST_SPLITS * (law.n + 10):
            middle = _middles(low, high)
            split = self._unresolved(low, high) & (low < middle) & (middle < high)
            self.edges = np.union1d(self.edges, middle[split])
            low = np.append(low[split], middle[split])
            high = np.append(middle[split], high[split])

    @property
    def points(self) -> int:
        """How many values each function has in one pass of `integrate`."""
        points_per_panel = (_DEGREE + 1) + (_ROUGH_DEGREE + 1)
        return (len(self.edges) - 1) * points_per_panel * len(self.mixture.log_weights)

    def integrate(self, compute: Callable[[GridValues], Array]) -> Measured:
        """The probabilities that `compute` gives over (..., rule), with one error for all of them."""
        for _ in range(_PASSES):
            low, high = self.edges[:-1], self.edges[1:]
            fine = compute(self._values(low, high, _DEGREE))
            rough = compute(self._values(low, high, _ROUGH_DEGREE))
            in_time = abs(fine[..., 0] - rough[..., 0]).max()
            if in_time < _CONVERGED:
                break
            self.edges = np.union1d(self.edges, _middles(low, high))

        # Pr(some lifetime lies off the grid) <= sum_i F_i(first) + 1 - F_i(last)
        at_first, at_last = log_survivals(self.margins, self.edges[[0, -1]]).T
        off_the_grid = (np.exp(at_last) - np.expm1(at_first)).sum()
        in_factor = self.mixture.error(np.moveaxis(fine, -1, 0)).max()
        rounding = _ROUNDINGS_PER_COMPONENT * len(self.margins) * EPSILON
        return Measured(np.clip(fine[..., 0], 0, 1), in_time + (off_the_grid + in_factor + rounding), "quadrature")

    def _values(self, low: Array, high: Array, degree: int) -> GridValues:
        nodes, _, derivative, integral = chebyshev_rule(degree)
        logsf = log_survivals(self.margins, _points(low, high, nodes).ravel())
        # From (component, time, node of the factor) to (component, node of the factor, panel, point).
        shape = len(logsf), -1, len(low), len(nodes)
        failed, working = (np.moveaxis(states, 2, 1).reshape(shape) for states in self.mixture.states(logsf))
        # F(t) - F(start of the panel), from whichever of F and 1 - F is smaller, and so has more digits.
        rise = np.where(failed[..., :1] < 0.5, failed - failed[..., :1], working[..., :1] - working)
        return GridValues(failed, working, rise @ derivative.T, integral, self.mixture.weights)

    def _unresolved(self, low: Array, high: Array) -> Array:
        """Whether each of these panels has to be halved."""
        _, to_coefficients, _, _ = chebyshev_rule(_DEGREE)
        weights = abs(self.mixture.weights[0])[:, None]
        unresolved = np.empty(len(low), dtype=bool)
        for panels in blocks(len(low), len(self.margins) * len(weights) * _DEGREE):
            failed = self._values(low[panels], high[panels], _DEGREE).failed
            # Both over (node of the factor, panel).
            expected_failures = abs(np.diff(failed)).sum(axis=(0, 3))
            misfit = abs(failed @ to_coefficients[-_LAST_COEFFICIENTS:].T).max(axis=(0, 3))
            # An error in one law matters only as far as some component fails in the same panel.
            inaccurate = misfit * expected_failures * weights > _RESOLVED
            crowded = (expected_failures > _MOST_FAILURES) & (weights > _LIGHT_NODE)
            unresolved[panels] = (inaccurate | crowded).any(axis=0)
        return unresolved


def time_grid_of(law: JoinedMargins) -> PanelGrid | None:
    """The law's grid, or None unless its components are independent given at most one factor."""
    mixture = law.coupling.mixture(np.tile(_LOGSF_RANGE, (law.n, 1)))
    if mixture is None or mixture.sampled or law.coupling.factors > 1:
        return None
    return PanelGrid(law, mixture)


def _first_edges(margins: Sequence[Margin]) -> Array:
    """The ends of the grid, and the times between them at which a margin may have a kink or all of its mass."""
    distinct = list(set(margins))
    supports = np.array([[margin.lowest, margin.highest] for margin in distinct])
    quantiles = np.array([[margin.ppf(_LEFT_OUT), margin.isf(_LEFT_OUT)] for margin in distinct])
    ends = np.where(np.isnan(quantiles), supports, quantiles)
    first, last = np.clip([ends[:, 0].min(), ends[:, 1].max()], -_LARGEST, _LARGEST)
    if first >= 0:
        first = max(first, 1 / _LARGEST)  # so that it has a logarithm
    # Medians, a few of them, keep a narrow law from hiding between the points of a wide panel.
    medians = np.quantile([margin.isf(0.5) for margin in distinct], [0, 0.5, 1])
    edges = np.concatenate([supports.ravel(), medians, [0, first, last]])
    return np.unique(np.clip(edges, first, last))


def _middles(low: Array, high: Array) -> Array:
    return _points(low, high, np.array([0.5]))[:, 0]


def _points(low: Array, high: Array, nodes: Array) -> Array:
    """Times over (panel, node in [0, 1]): linear in log |t| if the panel is long and does not hold 0, else in t."""
    low, high = low[:, None], high[:, None]
    with np.errstate(all="ignore"):
        log_low, log_high = np.log(abs(low)), np.log(abs(high))
        one_sign = np.sign(low) * np.sign(high) > 0
        long = abs(log_high - log_low) > _LONG_PANEL
        logarithmic = np.sign(low) * np.exp(log_low + (log_high - log_low) * nodes)
        linear = low + (high - low) * nodes
    points = np.where(one_sign & long, logarithmic, linear)
    # Neighbouring panels share their ends to the last bit, so that no mass lies between them.
    return np.where(nodes == 0, low, np.where(nodes == 1, high, points))
