"""A quadrature rule over ascending times t_1 < ... < t_r, as a sum over cells.

A *cell* says in which panel each time lies. Times in different panels take a product of Gauss rules. Those in one
panel fill a triangle or a tetrahedron, which the substitution u_j = v_j u_(j+1) turns into a cube (Duffy, 1982).
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement, groupby
from math import prod
from typing import NamedTuple

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.lifetimes.failure_orders.gauss_panels import GaussPanel, gauss_rule

__all__ = ["Cell", "Points", "cells_of"]

_NEGLIGIBLE = 1e-2  # of the tolerance: a cell with less is not visited
_ROUGHER = 50  # the tolerance of the rough rule over that of the fine one


class Points(NamedTuple):
    """F and its derivative over (point, time, component), and the weight of each point."""

    failed: Array
    density: Array
    weights: Array

    def take(self, which: slice) -> "Points":
        """Some of the points."""
        return Points(*(np.ascontiguousarray(values[which]) for values in self))

    @classmethod
    def joined(cls, pieces: Sequence["Points"]) -> "Points":
        """The points of all the pieces."""
        return cls(*map(np.concatenate, zip(*pieces, strict=True)))


class _Group(NamedTuple):
    """So many successive times in one panel, each with so many points."""

    panel: GaussPanel
    times: int
    points: int
    rough_points: int


class Cell(NamedTuple):
    """The times, in groups by panel."""

    groups: tuple[_Group, ...]

    @property
    def size(self) -> int:
        """The number of points."""
        return prod(group.points**group.times for group in self.groups)

    def rough(self) -> "Cell":
        """The same cell with fewer points. The distance of its result is mostly its own error."""
        return Cell(tuple(group._replace(points=group.rough_points) for group in self.groups))

    def points(self, which: Array) -> Points:
        """The laws at the points with these numbers."""
        choices = np.unravel_index(which, [group.points**group.times for group in self.groups])
        failed: list[Array] = []
        density: list[Array] = []
        weights = np.ones(len(which))
        for (panel, times, points, _), choice in zip(self.groups, choices, strict=True):
            u, of_group = _simplex_rule(times, points)
            needed, position = np.unique(choice, return_inverse=True)
            for laws, values in zip((failed, density), panel.laws_at(u[needed].ravel(), points), strict=True):
                laws.append(values.reshape(len(needed), times, -1)[position])
            weights *= of_group[choice]
        return Points(np.concatenate(failed, axis=1), np.concatenate(density, axis=1), weights)


def cells_of(panels: Sequence[GaussPanel], alive: Array, tolerance: float) -> tuple[list[Cell], float]:
    """The cells that matter, and the error to expect: that of the panels' rules, and all that the other cells hold.

    ``alive[j, i]`` is the probability that the systems of time j work at the start of panel i, at most.
    """
    chances = [min(panel.expected_failures, 1) for panel in panels]  # bounds on that of a failure in the panel
    cells = []
    left_out = 0.0
    by_panel = np.zeros(len(panels))
    for indices in combinations_with_replacement(range(len(panels)), len(alive)):
        # Each system must work, and each panel must hold a failure. One long-lived component may be behind both.
        all_work = min(alive[j, i] for j, i in enumerate(indices))
        all_hold_failures = prod(chances[i] for i in set(indices))
        bound = min(all_work, all_hold_failures)
        if bound < _NEGLIGIBLE * tolerance:
            left_out += bound
            continue
        groups = []
        for i, times in _runs(indices):
            # The error of one panel's rule counts only as far as the other panels hold failures.
            share = all_hold_failures / chances[i]
            rough_points = max(panels[i].points_for(_ROUGHER * tolerance / share), times)
            points = max(panels[i].points_for(tolerance / share), rough_points + 1)
            by_panel[i] = max(by_panel[i], share * panels[i].error_with(points))
            groups.append(_Group(panels[i], times, points, rough_points))
        cells.append(Cell(tuple(groups)))
    return cells, left_out + by_panel.sum()


def _runs(indices: Sequence[int]) -> Iterator[tuple[int, int]]:
    return ((index, len(list(run))) for index, run in groupby(indices))


@cache
def _simplex_rule(times: int, points: int) -> tuple[Array, Array]:
    """Nodes over (point, time) with 0 < u_1 < ... < u_times < 1, and their weights."""
    nodes, weights = gauss_rule(points)
    choices = np.indices((points,) * times).reshape(times, -1).T
    u = np.cumprod(nodes[choices], axis=1)[:, ::-1]
    # du_j = u_(j+1) dv_j
    return u, weights[choices].prod(axis=1) * u[:, 1:].prod(axis=1)
