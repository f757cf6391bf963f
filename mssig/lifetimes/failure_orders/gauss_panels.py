"""Few, long panels with Gauss's rule, for integrands that are dear at each point.

An integral over r times costs the r-th power of the number of points. So the short panels of a `PanelGrid` are merged
for as long as one Gauss rule can serve them, and each keeps a table of its errors by the number of points.

Those errors are measured on integrals whose values are known. The failures within a panel, up to the value u of its
variable, have the generating function

    P(u) = prod_i (1 + (z - 1) (F_i(u) - F_i(0))),       |z| = 1.

The integrands of the sweep are as rough as P', and its integral is P(1) - 1.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from mssig.diagrams.diagram import Array
from mssig.lifetimes.failure_orders.timeline import Panels
from mssig.lifetimes.quadrature import chebyshev_rule

__all__ = ["GaussPanel", "gauss_panels", "gauss_rule"]

_DEGREE = 64  # of the polynomials on a long panel
_MEASURED_POINTS = 30  # the largest rule that such a polynomial can tell from an exact one, with a margin
_MOST_POINTS = 26  # in a panel, which leaves room for a tighter tolerance
_LUMP_POINTS = 2  # in a panel that holds so little that the shape of the laws hardly matters
_Z = np.exp(1j * np.pi / np.array([1, 2, 4, 8]))  # a panel with many failures feels only those near 1


class GaussPanel(NamedTuple):
    """The laws on one panel.

    Attributes
    ----------
    start
        F at its start, by component.
    density
        The Legendre coefficients of the derivative of F in the panel's variable, over (degree, component).
    errors
        Entry p - 1 is the error of Gauss's rule on p points, or on more.
    expected_failures
        The sum of the masses that the laws have in the panel, each counted as positive.
    """

    start: Array
    density: Array
    errors: Array
    expected_failures: float

    def points_for(self, tolerance: float) -> int:
        """The fewest points that reach the tolerance, or else the most that are known to help."""
        return min(int((self.errors > tolerance).sum()) + 1, _MEASURED_POINTS)

    def error_with(self, points: int) -> float:
        """The error of the rule on so many points."""
        return float(self.errors[min(points, _MEASURED_POINTS) - 1])

    def laws_at(self, u: Array, points: int) -> tuple[Array, Array]:
        """F and its derivative over (value of u, component), to the degree that so many points integrate exactly.

        So no mass is lost, however poor the rule.
        """
        density = self.density[: 2 * points]
        basis = legendre.legvander(2 * u - 1, len(density))
        return self.start + basis @ (_integration(len(density)) @ density), basis[:, :-1] @ density


@cache
def gauss_rule(points: int) -> tuple[Array, Array]:
    """The nodes and weights of Gauss and Legendre on [0, 1]."""
    nodes, weights = legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def gauss_panels(panels: Panels, polynomials: Array, tolerance: float) -> list[GaussPanel]:
    """Long panels that reach the tolerance, from short ones with F's polynomials over (panel, component, degree)."""
    merged = []
    for origin in np.unique(panels.origin):
        which = np.flatnonzero(panels.origin == origin)
        merged += _Stretch(panels.take(which), polynomials[which], tolerance).merged()
    return merged


class _Stretch:
    """Short panels in a row that have one origin."""

    def __init__(self, panels: Panels, polynomials: Array, tolerance: float) -> None:
        self.panels = panels
        self.polynomials = polynomials
        self.tolerance = tolerance

    def merged(self) -> list[GaussPanel]:
        """Each long panel reaches as far as it can."""
        end, panel = self._furthest(0, _MOST_POINTS)
        merged = [panel]
        if end < self.panels.size:
            # At an origin the laws may be powers of t. Past a first lump, they are smooth in log t.
            lump_end, lump = self._furthest(0, _LUMP_POINTS)
            further_end, further = self._furthest(lump_end, _MOST_POINTS)
            if lump_end >= end or (lump.points_for(self.tolerance) <= _LUMP_POINTS and further_end > end):
                end = further_end
                merged = [lump, further]
        while end < self.panels.size:
            end, panel = self._furthest(end, _MOST_POINTS)
            merged.append(panel)
        return merged

    def _furthest(self, first: int, points: int) -> tuple[int, GaussPanel]:
        """By bisection, the end of a longest run from the panel `first` on that so many points serve, and its panel."""
        served, too_far = first, self.panels.size + 1
        end = self.panels.size
        best = None
        while too_far - served > 1:
            panel = self._as_one(first, end)
            if end == first + 1 or panel.points_for(self.tolerance) <= points:
                served, best = end, panel
            else:
                too_far = end
            end = (served + too_far) // 2
        assert best is not None
        return served, best

    def _as_one(self, first: int, end: int) -> GaussPanel:
        run = self.panels.take(slice(first, end))
        whole = Panels(run.origin[:1], run.low[:1], run.high[-1:])
        offsets = whole.offsets_at(chebyshev_rule(_DEGREE).nodes)[0]
        within = np.minimum(np.searchsorted(run.high, offsets), run.size - 1)
        angles = np.arccos(np.clip(2 * run.take(within).variable_at(offsets) - 1, -1, 1))
        basis = np.cos(angles[:, None] * np.arange(self.polynomials.shape[-1]))  # T_k(cos a) = cos(k a)
        failed = np.einsum("uck,uk->uc", self.polynomials[first + within], basis)  # over (u, component)
        rise = failed - failed[0]
        return GaussPanel(failed[0], _to_density() @ rise, _gauss_errors(rise), abs(np.diff(rise, axis=0)).sum())


def _gauss_errors(rise: Array) -> Array:
    """The largest error on P', and on its like for the failures after u, by the number of points."""
    # Axes: u, before or after u, z, component.
    terms = np.stack([rise, rise[-1] - rise], axis=1)[:, :, None] * (_Z - 1)[:, None]
    # The part that is linear in the F_i is integrated exactly, by `laws_at`.
    curved = (1 + terms).prod(axis=-1) - 1 - terms.sum(axis=-1)
    errors = abs(_error_functionals() @ curved.reshape(len(rise), -1)).max(axis=1)
    return np.maximum.accumulate(errors[::-1])[::-1]


@cache
def _error_functionals() -> Array:
    """Row p - 1 takes a function at the Chebyshev nodes to the error of the p-point rule on its derivative."""
    derivative = chebyshev.chebder(chebyshev_rule(_DEGREE).coefficients, scl=2)
    rules = map(gauss_rule, range(1, _MEASURED_POINTS + 1))
    rows = np.array([chebyshev.chebval(2 * nodes - 1, derivative) @ weights for nodes, weights in rules])
    rows[:, -1] -= 1
    rows[:, 0] += 1
    return rows


@cache
def _to_density() -> Array:
    """The matrix from a function at the Chebyshev nodes to the Legendre coefficients of its derivative."""
    nodes = 2 * chebyshev_rule(_DEGREE).nodes - 1
    return legendre.legder(np.linalg.inv(legendre.legvander(nodes, _DEGREE)), scl=2)


@cache
def _integration(terms: int) -> Array:
    """The matrix from so many Legendre coefficients to those of the integral from u = 0."""
    return legendre.legint(np.eye(terms), lbnd=-1, scl=0.5)
