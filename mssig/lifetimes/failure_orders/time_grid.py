"""A grid of times on which all the conditional distribution functions of a law are polynomials.

Integrals are taken against those polynomials, so no density is evaluated. Singular densities, kinks and heavy
tails then only cost more panels, and no mass is lost between panels.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.mixture import Mixture
from mssig.lifetimes.failure_orders.timeline import Panels, Timeline
from mssig.lifetimes.quadrature import chebyshev_rule
from mssig.lifetimes.working_sets import blocks
from mssig.progress import Progress

__all__ = ["GridValues", "PanelGrid", "factor_rule"]

# The result has the higher degree. Its distance from the lower is mostly the lower's error, so it overstates its own.
_DEGREE = 18
_ROUGH_DEGREE = 13
_CONVERGED = 1e-10  # a distance at which the panels need not be halved
_PASSES = 3  # of both degrees, with the panels halved in between
_BYTES_PER_VALUE = 56  # a float in seven arrays
_ROUNDINGS_PER_COMPONENT = 20  # about one for each point of a panel

_NEGLIGIBLE = 1e-18  # a mass for which a panel is not visited
_LOGSF_RANGE = -1e-16, -37.0  # log(1 - F) where F, and then 1 - F, is about the rounding error of 1

_RESOLVED = 1e-14  # the interpolation error that a panel may add: some fifty roundings
_LAST_COEFFICIENTS = 4  # stand for that error; one alone could vanish by symmetry
# Integrands are products of many margins, and stay near a polynomial only while few components fail in a panel.
_MOST_FAILURES = 1.5
_LIGHT_NODE = 1e-6  # the weight of a node of the factor below which that is not asked
_GRAINS = 2  # a misfit within so many float spacings of time is rounding, which no split removes

# The bounds on the refinement. What they leave unresolved goes into the error.
_MOST_ROUNDS = 120  # enough to come down to 1e-300 from an origin, and then to halve those panels
_PANELS_PER_COMPONENT = 60  # for each component and ten more: a kink takes about 40
_MOST_VALUES = 2**24  # of all the conditional laws on the grid: 128 MB an array
_FEWEST_PANELS = 600  # that are allowed all the same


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
    """The panels of one law, in the order of time. They are split until every margin is resolved.

    That means well enough for integrals on these panels, or, if `pointwise`, to be read at any time.
    """

    def __init__(self, law: JoinedMargins, mixture: Mixture, *, pointwise: bool = False) -> None:
        self.timeline = Timeline(law.margins)
        self.mixture = mixture
        self.n = law.n
        self.pointwise = pointwise
        self._values_per_panel = law.n * len(mixture.log_weights) * (_DEGREE + 1)
        most_panels = _PANELS_PER_COMPONENT * (law.n + 10)
        if len(mixture.log_weights) > 1:
            most_panels = min(most_panels, max(_MOST_VALUES // self._values_per_panel, _FEWEST_PANELS))

        open_panels = self.timeline.first_panels()
        self.panels = open_panels.take(slice(0))
        self._unresolved_error = 0.0
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            wanted, errors = self._shortcomings(open_panels)
            # Where there is no room for all the splits, the worst panels come first.
            room = max(most_panels - self.panels.size - open_panels.size, 0) if rounds_left else 0
            candidates = np.flatnonzero(wanted & open_panels.divisible)
            split = np.zeros(open_panels.size, dtype=bool)
            split[candidates[np.argsort(-errors[candidates])[:room]]] = True
            self.panels = self.panels.joined(open_panels.take(~split))
            self._unresolved_error += errors[~split].sum()
            if not split.any():
                break
            open_panels = open_panels.take(split).split()

    @property
    def points(self) -> int:
        """How many values each function has in one pass of `integrate`."""
        points_per_panel = (_DEGREE + 1) + (_ROUGH_DEGREE + 1)
        return self.panels.size * points_per_panel * len(self.mixture.log_weights)

    @property
    def error(self) -> float:
        """What any probability can be off by, however well it is integrated on these panels."""
        # Pr(some lifetime lies in no panel): before the first, after the last, or where the origin changes.
        ends = np.column_stack([self.panels.low, self.panels.high])
        working = np.exp(self.timeline.log_survivals(self.panels.origin, ends))
        gaps = abs(working[:, :-1, 1] - working[:, 1:, 0]).sum(axis=1)
        off_the_grid = ((1 - working[:, 0, 0]) + gaps + working[:, -1, 1]).sum()
        return float(off_the_grid + self._unresolved_error + _ROUNDINGS_PER_COMPONENT * self.n * EPSILON)

    def integrate(self, compute: Callable[[GridValues], Array]) -> Measured:
        """The probabilities that `compute` gives over (..., rule), with one error for all of them."""
        panels = self.panels
        for _ in range(_PASSES):
            limits.check_memory(_BYTES_PER_VALUE * self._values_per_panel * panels.size, "The grid of times")
            fine = compute(self._values(panels, _DEGREE))
            rough = compute(self._values(panels, _ROUGH_DEGREE))
            in_time = abs(fine[..., 0] - rough[..., 0]).max()
            if in_time < max(_CONVERGED, self._unresolved_error):
                break
            panels = panels.split()
        in_factor = self.mixture.error(np.moveaxis(fine, -1, 0)).max()
        return Measured(np.clip(fine[..., 0], 0, 1), in_time + in_factor + self.error, "quadrature")

    def polynomials(self) -> Array:
        """The Chebyshev coefficients of F, over (node of the factor, panel, component, degree)."""
        size = self.panels.size
        limits.check_memory(8 * self._values_per_panel * size, "The grid of times")
        to_coefficients = chebyshev_rule(_DEGREE).coefficients
        coefficients = np.empty((len(self.mixture.log_weights), size, self.n, _DEGREE + 1))
        for some in blocks(size, self._values_per_panel):
            failed = self._values(self.panels.take(some), _DEGREE).failed
            coefficients[:, some] = np.moveaxis(failed, 0, 2) @ to_coefficients.T
        return coefficients

    def _values(self, panels: Panels, degree: int) -> GridValues:
        nodes, _, derivative, integral = chebyshev_rule(degree)
        logsf = self.timeline.log_survivals(panels.origin, panels.offsets_at(nodes)).reshape(self.n, -1)
        # From (component, time, node of the factor) to (component, node of the factor, panel, point).
        shape = self.n, -1, panels.size, len(nodes)
        failed, working = (np.moveaxis(states, 2, 1).reshape(shape) for states in self.mixture.states(logsf))
        # F(t) - F(start of the panel), from whichever of F and 1 - F is smaller, and so has more digits.
        rise = np.where(failed[..., :1] < 0.5, failed - failed[..., :1], working[..., :1] - working)
        return GridValues(failed, working, rise @ derivative.T, integral, self.mixture.weights)

    def _shortcomings(self, panels: Panels) -> tuple[Array, Array]:
        """Whether each of these panels should be split, and the error that it adds if it is not."""
        to_coefficients = chebyshev_rule(_DEGREE).coefficients
        weights = abs(self.mixture.weights[0])[:, None]
        wanted = np.empty(panels.size, dtype=bool)
        errors = np.empty(panels.size)
        for some in blocks(panels.size, self._values_per_panel):
            # Axes: component, node of the factor, panel.
            failed = self._values(panels.take(some), _DEGREE).failed
            masses = abs(np.diff(failed)).sum(axis=-1)
            misfits = abs(failed @ to_coefficients[-_LAST_COEFFICIENTS:].T).max(axis=-1)
            rounding = _GRAINS * masses * self.timeline.graininess(panels.take(some))[:, None]
            expected_failures = masses.sum(axis=0)

            # In an integral, an error in one law matters only as far as some component fails in the same panel.
            importance = weights if self.pointwise else weights * expected_failures
            inaccurate = misfits * importance > _RESOLVED
            crowded = (expected_failures > _MOST_FAILURES) & (weights > _LIGHT_NODE)
            wanted[some] = ((inaccurate & (misfits > rounding)).any(axis=0) | crowded).any(axis=0)

            # The order of the failures is in doubt only if two fall in the panel, and only as far as the polynomials
            # are wrong. A derivative can be wrong by the square of the degree times as much (Markov's inequality).
            two_failures = expected_failures**2 - (masses**2).sum(axis=0)
            wrong = _DEGREE**2 * (misfits * inaccurate).sum(axis=0) * expected_failures
            errors[some] = (weights * np.minimum(abs(two_failures), wrong)).sum(axis=0)
        return wanted, errors


def factor_rule(law: JoinedMargins) -> Mixture | None:
    """The rule for the law's factor, or None unless its components are independent given at most one."""
    if law.coupling.factors > 1:
        return None
    mixture = law.coupling.mixture(np.tile(_LOGSF_RANGE, (law.n, 1)))
    return None if mixture is None or mixture.sampled else mixture
