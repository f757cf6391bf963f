"""The states in time of a law that is given by margins and a copula."""

from collections.abc import Sequence
from itertools import product
from math import comb

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.products import nested_product
from mssig.diagrams.weights import weigh
from mssig.lifetimes.copulas.archimedean import Archimedean
from mssig.lifetimes.copulas.fgm import FGM
from mssig.lifetimes.copulas.gumbel import Gumbel
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.mixture import Mixture
from mssig.lifetimes.in_time.log_survival import Tail
from mssig.lifetimes.in_time.process import Process, every_state
from mssig.lifetimes.in_time.residual_life import mean_life, residual_life
from mssig.lifetimes.margins import Margin, log_survivals
from mssig.lifetimes.working_sets import blocks, chain_sets, digit_sums, rows_of, weighed_states
from mssig.progress import Progress

__all__ = ["ConditionalProcess", "cells_of"]


class ConditionalProcess(Process):
    """One sweep for each value of the factor, or inclusion and exclusion if the copula has no factor."""

    def __init__(self, law: JoinedMargins) -> None:
        self.law, self.n = law, law.n

    @property
    def common_margin(self) -> Margin | None:
        identical = len(set(self.law.margins)) == 1
        return self.law.margins[0] if identical and self.law.coupling.independent else None

    def landmarks(self, cumulative_hazards: Array) -> list[Array]:
        return [margin.time_at(-cumulative_hazards) for margin in set(self.law.margins)]

    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        logsf, mixture = self.at(times)
        nested, rows, m = nested_product(diagrams), rows_of(self.law.components, diagrams[0]), len(times)
        if mixture is None:
            holds = np.full((m + 1) ** self._dense(m), nested.root)
            for layer, row in zip(nested.layers, rows, strict=True):
                holds = layer[np.arange(len(holds)) // (m + 1) ** row % (m + 1), holds]
            values = np.array([self._table(case) @ holds for case in np.moveaxis(logsf, 2, 0)])
            return self._from_table(np.clip(values, 0, 1), m)
        nodes = len(mixture.log_weights)
        work = nested.size * (m + 1) * nodes * times.shape[1]
        limits.check("operations", 4 * work, "The joint reliability takes {} operations", SAMPLE_INSTEAD)
        totals = np.empty((len(mixture.weights), times.shape[1]))
        with Progress("Sweeping the times", times.shape[1]) as progress:
            for part in blocks(times.shape[1], nodes * max(self.n * (m + 1) // 8, nested.width), 2**18):
                totals[:, part] = mixture.weights @ weigh(nested, cells_of(mixture, logsf[rows, :, part])).T
                progress.advance(part.stop - part.start)
        return self._from_mixture(totals, mixture)

    def failure_counts(self, times: Array) -> Array:
        (logsf, mixture), n, (m, cases) = self.at(times), self.n, times.shape
        counts = np.zeros((cases, (n + 1) ** m))
        if mixture is None:
            failed = [n - np.bitwise_count(sets) for sets in chain_sets(self._dense(m), m)]
            places = np.ravel_multi_index(failed, (n + 1,) * m)
            for case in range(cases):
                counts[case] = np.bincount(places, self._table(logsf[..., case]), (n + 1) ** m)
            return counts.reshape(cases, *[n + 1] * m)
        alike = len(set(self.law.margins)) == 1 and not isinstance(self.law.coupling, FGM)
        gaps, weights = _gaps(n, m), mixture.weights[0]
        work = cases * len(weights) * len(gaps) * (10 if alike else 4 * n)
        limits.check("operations", work, "The law of the order statistics takes {} operations", SAMPLE_INSTEAD)
        places = np.ravel_multi_index(tuple(gaps.cumsum(axis=1).T), (n + 1,) * m)
        count = _Multinomial(gaps, n) if alike else _Convolution(gaps, n)
        with Progress("Counting failures", cases) as progress:
            for part in blocks(cases, len(weights) * len(gaps), 2**17):
                cells = cells_of(mixture, logsf[: 1 if alike else n, :, part])
                for nodes in blocks(len(weights), len(gaps) * cells.shape[2], 2**17):
                    counts[part, places] += (count(cells[..., nodes]) @ weights[nodes]).T
                progress.advance(part.stop - part.start)
        return counts.reshape(cases, *[n + 1] * m)

    def states(self, times: Array) -> tuple[Array, Measured]:
        (logsf, mixture), m = self.at(times[:, None]), len(times)
        states = every_state(self._dense(m), m)
        if mixture is None:
            return states, self._from_table(self._table(logsf[..., 0]), m)
        cells, half = cells_of(mixture, logsf)[:, :, 0], self.n // 2
        limits.check_memory(16 * (len(mixture.weights) * len(states) + cells[0].size * (m + 1) ** half), "The states")
        low, high = weighed_states(cells[:half]), weighed_states(cells[half:])
        return states, self._from_mixture(np.stack([(high * w @ low.T).ravel() for w in mixture.weights]), mixture)

    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        tail = Tail(self.law, diagram, links)
        logs, _, error = tail.at(t, floor=-750)
        return tail.measured(np.exp(logs), error)

    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        tail = Tail(self.law, diagram, links)
        logs, rates, error = tail.at(t, hazard=True)
        # Where a density is infinite and a probability 0, as at the start of a Weibull law, take the limit.
        unsettled = np.isnan(rates) | (t == 0) & isinstance(self.law.coupling, Gumbel)
        if (unsettled := unsettled & (logs > -np.inf)).any():
            later = np.maximum(np.nextafter(t[unsettled], np.inf), 1e-200)
            near, further = (tail.at(s, hazard=True)[1] for s in (later, 2 * later - t[unsettled]))
            rates[unsettled] = np.select([near > 1.001 * further, near < 0.999 * further], [np.inf, 0], near)
        return tail.conditional(np.where(logs > -np.inf, rates, np.nan), error)

    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return residual_life(Tail(self.law, diagram, links), t)

    def mean(self, diagram: Diagram, links: Array) -> Measured:
        return mean_life(Tail(self.law, diagram, links))

    def at(self, times: Array) -> tuple[Array, Mixture | None]:
        """The margins' log survival over (component, instant, case), and a rule that suits them."""
        distinct, place = np.unique(times, return_inverse=True)
        logsf = log_survivals(self.law.margins, distinct)
        return logsf[:, place.reshape(times.shape)], self.law.coupling.mixture(np.minimum(logsf, -1e-20))

    def _dense(self, m: int) -> int:
        """The number of components, if a table of all their states at m instants is within the limit."""
        limits.check("tensor_entries", (m + 1) ** self.n, "The components have {} joint states", SAMPLE_INSTEAD)
        return self.n

    def _table(self, logsf: Array) -> Array:
        """The probability of every code: the differences of the copula over a box."""
        copula, (n, m) = self.law.coupling, logsf.shape
        assert isinstance(copula, Archimedean)
        with np.errstate(all="ignore"):
            sums = digit_sums(np.exp(copula.phi(np.column_stack([np.zeros(n), logsf]))))
            table = np.exp(copula.psi(np.log(sums)))
        for i in range(n):
            box = table.reshape(-1, m + 1, (m + 1) ** i)
            box[:, :-1] -= box[:, 1:]
        return table

    def _from_table(self, values: Array, m: int) -> Measured:
        return Measured(values, 4 * EPSILON * (m + 1) ** self.n, "inclusion and exclusion")

    def _from_mixture(self, totals: Array, mixture: Mixture) -> Measured:
        values = np.clip(totals[0], 0, 1)
        rounding = 8 * self.n * EPSILON * (values if self.law.coupling.independent else 1)
        return Measured(values, mixture.error(totals) + rounding, mixture.method, mixture.samples)


def cells_of(mixture: Mixture, logsf: Array) -> Array:
    """The conditional probability of outliving exactly b instants, over (component, b, case, node)."""
    failed, working = (s.reshape(*logsf.shape, -1) for s in mixture.states(logsf.reshape(len(logsf), -1)))
    between = np.where(failed[:, 1:] < 0.5, np.diff(failed, axis=1), -np.diff(working, axis=1))
    return np.concatenate([failed[:, :1], between, working[:, -1:]], axis=1)


def _gaps(n: int, m: int) -> Array:
    """The numbers of failures that m intervals can hold, in ascending order of their total."""
    gaps = np.array([own for own in product(range(n + 1), repeat=m) if sum(own) <= n])
    return gaps[gaps.sum(axis=1).argsort(kind="stable")]


class _Multinomial:
    """The probability of each row of gaps, for components with the same cells."""

    def __init__(self, gaps: Array, n: int) -> None:
        from scipy.special import gammaln

        self.powers = np.column_stack([gaps, n - gaps.sum(axis=1)]).astype(float)
        self.log_ways = gammaln(n + 1) - gammaln(self.powers + 1).sum(axis=1)

    def __call__(self, cells: Array) -> Array:
        logs = np.log(cells[0], out=np.full(cells.shape[1:], -1e200), where=cells[0] > 0)
        return np.exp(np.tensordot(self.powers, logs, 1) + self.log_ways[:, None, None])


class _Convolution:
    """The probability of each row of gaps, adding one component at a time."""

    def __init__(self, gaps: Array, n: int) -> None:
        m = gaps.shape[1]
        position = np.full((n + 2,) * m, len(gaps))  # a gap of -1 leads to a spare row of zeros
        position[tuple(gaps.T)] = np.arange(len(gaps))
        self.before = [position[tuple((gaps - step).T)] for step in np.eye(m, dtype=int)]

    def __call__(self, cells: Array) -> Array:
        m = len(self.before)
        values = np.zeros((len(self.before[0]) + 1, *cells.shape[2:]))
        values[0] = 1
        for added, own in enumerate(cells, 1):
            size = comb(added + m, m)
            moved = [values.take(before[:size], axis=0) for before in self.before]
            values[:size] *= own[m]
            for part, factor in zip(moved, own, strict=False):
                part *= factor
                values[:size] += part
        return values[:-1]
