"""The joint tail of up to three systems with independent lifetimes, by integrals over the times of the failures.

For 0 < k < l, let s < t be the times of failures k and l. Then

    Pr(K_1 > k, K_2 > l) = ∫∫ [a_0 a_1 x_0^k x_1^(l-k)] W(s, t) ds dt,

where W is the weight of the pairs of path sets A ⊇ B in `windowed_sweep`. Every other entry is of the same kind. Its
indices put the systems into a *sequence* of groups: those with one index form a group, which must work as a whole
and has one time, and those with the index 0 are in none.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from itertools import permutations, product
from math import comb
from typing import NamedTuple

import numpy as np

from mssig import limits
from mssig.accuracy import Measured
from mssig.diagrams import products
from mssig.diagrams.compiled import cores, in_parts
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.weights import weigh
from mssig.lifetimes.failure_orders.gauss_panels import gauss_panels
from mssig.lifetimes.failure_orders.ordered_times import Cell, Points, cells_of
from mssig.lifetimes.failure_orders.time_grid import PanelGrid
from mssig.lifetimes.failure_orders.walk import advice_for, possible_numbers
from mssig.lifetimes.failure_orders.windowed_sweep import MOST_TIMES, FlatDiagram, sweep_points
from mssig.progress import Progress

__all__ = ["SweepOverTimes"]

_TOLERANCE = 1e-11  # for each panel, on the test integrals of `gauss_panels`
_CONVERGED = 5e-9  # a distance from the rough rule at which more points are not tried
_PASSES = 2
_TIGHTENING = 1e-2  # of the tolerance, from one pass to the next
_DROPPED = 1e-10  # what the windows aim to leave out of all the entries together

_TRIAL_POINTS = 24  # at which the work of a sweep is measured
_CELL_OPERATIONS = 1e6  # what making a cell's points costs in Python
_PART_OPERATIONS = 2e8  # about 30 ms, after which Ctrl-C is heard
_PARTS_PER_CORE = 8  # in a batch, so that the cores finish nearly together
_BATCH_NUMBERS = 2**21  # values of F in a batch: 16 MB
_BYTES_PER_NUMBER = 24  # of a layer: it, the layer below, and the copy while one of them grows


class _Sequence(NamedTuple):
    """Groups of systems, by ascending index. `places` gives each system's group from 1 on, or 0 if it is in none."""

    places: tuple[int, ...]
    product: FlatDiagram

    @property
    def times(self) -> int:
        return max(self.places)


class _Integral(NamedTuple):
    """That of one sequence at one node of the factor."""

    sequence: _Sequence
    node: int
    cells: list[Cell]
    error: float
    negligible: float


class SweepOverTimes:
    """The plan of the work, which knows its cost before it is run. Layer i of each diagram reads ``rows[i]``.

    The grid's rule has one node, or the two terms of the FGM copula. All the tolerances are multiplied by `looseness`.
    """

    def __init__(self, grid: PanelGrid, diagrams: Sequence[Diagram], rows: list[int], looseness: float) -> None:
        self.grid = grid
        self.diagrams = diagrams
        self.rows = rows
        self.looseness = looseness
        self.n = len(rows)
        pairs = permutations(range(len(diagrams)), 2)
        #: The pairs (i, j) for which system j works whenever system i does.
        self.implications = [(i, j) for i, j in pairs if products.counterexample(diagrams[i], diagrams[j]) is None]
        self.sequences = [self._sequence(places) for places in self._places()]
        self.most_numbers = limits.memory_budget() // (_BYTES_PER_NUMBER * cores())

        (self.factor_weights,) = grid.mixture.weights
        # The total mass of a law at each node is 1, or 0 for the signed measures of the FGM copula.
        failed, working = grid.mixture.states(np.full((self.n, 1), np.log(0.5)))
        self.wholes = (failed + working)[0, 0].round()
        self.panels = [gauss_panels(grid.panels, at_node, _TOLERANCE * looseness) for at_node in grid.polynomials()]

    @property
    def cell_operations(self) -> float:
        """A quick estimate of the work apart from the points. `operations` has to list the cells, which may be long."""
        m = len(self.diagrams)
        return _CELL_OPERATIONS * sum(comb(len(panels) + m - 1, m) for panels in self.panels)

    @cached_property
    def integrals(self) -> list[_Integral]:
        """Those of the next pass."""
        return self._integrals(_TOLERANCE * self.looseness)

    @cached_property
    def point_cost(self) -> dict[tuple[int, ...], float]:
        """The mean operations at a point, by the places of a sequence."""
        return {sequence.places: self._measured_cost(sequence) for sequence in self.sequences}

    @property
    def operations(self) -> float:
        """The work of one pass, with both rules."""
        return sum(
            self.point_cost[integral.sequence.places] * (cell.size + cell.rough().size) + 2 * _CELL_OPERATIONS
            for integral in self.integrals
            for cell in integral.cells
        )

    def failure_numbers(self, *, tail: bool) -> Measured:
        """The joint tail over 0..n on each axis, or the masses over 1..n."""
        m = len(self.diagrams)
        for tightened in range(_PASSES):
            if tightened:
                self.integrals = self._integrals(_TOLERANCE * self.looseness * _TIGHTENING**tightened)
            with Progress("Integrating over the failure times", self.operations) as progress:
                fine, missing = self._tail(progress, rough=False)
                rough, _ = self._tail(progress, rough=True)
            if not tail:
                fine, rough = self._masses(fine), self._masses(rough)
            in_time = abs(fine - rough).max()
            if in_time < max(_CONVERGED * self.looseness, self.grid.error):
                break
        corners = 1 if tail else 2**m  # the entries of the tail in one of the result
        error = in_time + corners * (missing + self.grid.error)
        return Measured(np.clip(fine, 0, 1), error, "quadrature over the failure times")

    def _places(self) -> Iterator[tuple[int, ...]]:
        """The sequences in which no system comes before one that implies it. The other entries repeat theirs."""
        m = len(self.diagrams)
        for places in product(range(m + 1), repeat=m):
            no_empty_group = set(places) - {0} == set(range(1, max(places) + 1))
            if any(places) and no_empty_group and all(places[i] <= places[j] for i, j in self.implications):
                yield places

    def _sequence(self, places: tuple[int, ...]) -> _Sequence:
        members = [j for j, place in enumerate(places) if place]
        # On branch b, a component works for the first b groups.
        patterns = [[int(places[j] <= branch) for j in members] for branch in range(max(places) + 1)]
        diagram = products.product([self.diagrams[j] for j in members], patterns)
        return _Sequence(places, FlatDiagram.of(diagram, self.rows))

    def _integrals(self, tolerance: float) -> list[_Integral]:
        integrals = []
        for node, panels in enumerate(self.panels):
            failed = np.clip([panel.start[self.rows] for panel in panels], 0, 1).T
            states = np.stack([failed, 1 - failed], axis=1)
            alive = np.array([weigh(diagram, states) for diagram in self.diagrams])  # over (system, panel)
            if not self.wholes[node]:
                alive[:] = 1
            for sequence in self.sequences:
                places = np.array(sequence.places)
                by_group = np.array([alive[places == group].min(axis=0) for group in range(1, sequence.times + 1)])
                cells, error = cells_of(panels, by_group, tolerance)
                visits = len(sequence.product.children) * max(sum(cell.size for cell in cells), 1)
                integrals.append(_Integral(sequence, node, cells, error, _DROPPED * self.looseness / visits))
        return integrals

    def _measured_cost(self, sequence: _Sequence) -> float:
        """The mean operations at a point, from a few that are spread over all."""
        cells = [(cell, each) for each in self.integrals if each.sequence is sequence for cell in each.cells]
        if not cells:
            return 0.0
        ends = np.cumsum([cell.size for cell, _ in cells])
        total = self._blank(sequence)
        operations = 0
        for position in np.random.default_rng(0).integers(ends[-1], size=_TRIAL_POINTS):
            index = np.searchsorted(ends, position, side="right")
            cell, integral = cells[index]
            point = cell.points(np.array([ends[index] - 1 - position]))
            operations += self._sweep(integral, point, total)[1]
            if operations / _TRIAL_POINTS * ends[-1] > limits.limit("operations"):
                break  # The other trials could only add to a cost that is refused.
        return operations / _TRIAL_POINTS

    def _tail(self, progress: Progress, *, rough: bool) -> tuple[Array, float]:
        """The tail over (k_1, ..., k_m), and a bound on what is missing from an entry."""
        m = len(self.diagrams)
        tail = np.zeros((self.n + 1,) * m)
        tail[(0,) * m] = 1
        missing = dict.fromkeys(self.point_cost, 0.0)
        for integral in self.integrals:
            sequence = integral.sequence
            cells = [cell.rough() for cell in integral.cells] if rough else integral.cells
            total, dropped = self._integrate(integral, cells, progress)
            weight = self.factor_weights[integral.node]
            missing[sequence.places] += abs(weight) * (dropped + integral.error)
            # The exponents are the gaps between the indices of successive groups. Axes: time, entry.
            gaps = np.array(np.nonzero(total))
            indices = np.vstack([np.zeros_like(gaps[0]), gaps[-sequence.times :].cumsum(axis=0)])
            tail[tuple(indices[list(sequence.places)])] += weight * total[tuple(gaps)]

        # If system i outlives k_i then so does system j, so k_j can be raised to k_i. That entry was swept.
        index = np.indices(tail.shape, sparse=True)
        raised: list[Array] = list(index)
        for i, j in self.implications:
            raised[j] = np.maximum(raised[j], index[i])
        return tail[tuple(raised)], max(missing.values())

    def _masses(self, tail: Array) -> Array:
        """The differences of the tail (Marichal et al., Proposition 1), with 0 where the structures say so."""
        for axis in range(tail.ndim):
            tail = -np.diff(tail, axis=axis)
        return np.where(reduce(np.logical_and.outer, map(possible_numbers, self.diagrams)), tail, 0.0)

    def _integrate(self, integral: _Integral, cells: list[Cell], progress: Progress) -> tuple[Array, float]:
        """The sum over these cells by three exponents, and a bound on what the windows dropped."""
        sequence = integral.sequence
        cost = self.point_cost[sequence.places]
        most_parts = _PARTS_PER_CORE * cores()
        by_work = max(int(_PART_OPERATIONS / max(cost, 1)), 1) * most_parts
        total = self._blank(sequence)
        dropped = 0.0

        def sweep_parts(batch: Points, totals: Array, drops: Array, start: int, stop: int) -> None:
            for part in range(start, stop):
                points = batch.take(slice(part, None, len(totals)))
                drops[part], _ = self._sweep(integral, points, totals[part])

        for batch in _batches(cells, min(by_work, _BATCH_NUMBERS // (self.n * sequence.times) + 1)):
            work = cost * len(batch.weights)
            # Each part has its own sum, so that the result does not depend on which thread was quicker.
            parts = min(max(int(work / _PART_OPERATIONS), cores()), most_parts)
            totals = np.zeros((parts, *total.shape))
            drops = np.zeros(parts)
            in_parts(sweep_parts, (batch, totals, drops), parts, work=work)
            total += totals.sum(axis=0)
            dropped += drops.sum()
            progress.advance(work)
        progress.advance(_CELL_OPERATIONS * len(cells))
        return total, dropped

    def _blank(self, sequence: _Sequence) -> Array:
        return np.zeros((1,) * (MOST_TIMES - sequence.times) + (self.n + 1,) * sequence.times)

    def _sweep(self, integral: _Integral, points: Points, total: Array) -> tuple[float, int]:
        """Add these points to the total. Returns a bound on what was dropped, and the operations."""
        settings = self.wholes[integral.node], integral.negligible, self.most_numbers
        dropped, operations, largest = sweep_points(*integral.sequence.product, *points, *settings, total)
        if largest > self.most_numbers:
            what = "A layer of the sweep over the failure times is too large"
            raise limits.too_large("memory", what, advice_for(len(self.diagrams)))
        return dropped, operations


def _batches(cells: list[Cell], size: int) -> Iterator[Points]:
    """The points of all the cells, so many at a time."""
    pieces = []
    room = size
    for cell in cells:
        start = 0
        while start < cell.size:
            stop = min(start + room, cell.size)
            pieces.append(cell.points(np.arange(start, stop)))
            room -= stop - start
            start = stop
            if not room:
                yield Points.joined(pieces)
                pieces = []
                room = size
    if pieces:
        yield Points.joined(pieces)
