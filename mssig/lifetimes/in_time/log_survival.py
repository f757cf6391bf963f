"""A system's survival function and hazard rate, in logarithms so that they hold far into the tail."""

from functools import cached_property
from math import log
from typing import Any

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.weights import weigh
from mssig.lifetimes.copulas.archimedean import Archimedean
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.fgm import FGM
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.mixture import DEPTH, Mixture
from mssig.lifetimes.margins import log_complement, log_densities, log_survivals
from mssig.lifetimes.working_sets import blocks, rows_of, truth_table

__all__ = ["Tail"]

_FEW = 6  # relevant components, up to which inclusion and exclusion is quicker than a frailty, and as accurate
_DIGITS = 30.0  # a rule must reach this far, in logarithms, below the probability that it measures


class Tail:
    """The lifetime of one system under margins and a copula. Arrays over components are in the law's order."""

    def __init__(self, law: JoinedMargins, diagram: Diagram, links: Array) -> None:
        self.law, self.diagram, self.links, self.rows = law, diagram, links, rows_of(law.components, diagram)
        support = diagram.support()
        self.relevant = [i for i, label in enumerate(law.components) if label in support]
        self.method = "inclusion and exclusion"
        self.samples: int | None = None

    def at(self, t: Array, *, hazard: bool = False, floor: Any = -np.inf) -> tuple[Array, Array, Array]:
        """The log survival, the hazard rate if it is asked for, and their relative error.

        A log survival below `floor` need only be known to lie below it.
        """
        copula, logsf = self.law.coupling, log_survivals(self.law.margins, t)
        logpdf = log_densities(self.law.margins, t) if hazard else None
        with np.errstate(all="ignore"):
            if isinstance(copula, Archimedean) and (copula.theta < 0 or len(self.relevant) <= _FEW):
                logs, rates, error = results = self._alternating(copula, logsf, logpdf)
                # Early on, a small hazard rate is the difference of large ones.
                if logpdf is not None and copula.theta > 0 and (lost := (error > 1e-11) & (logs > -1)).any():
                    results[:, lost] = self._deepening(logsf[:, lost], logpdf[:, lost], logs[lost])
            elif isinstance(copula, FGM):
                logs, rates, error = self._perturbed(copula.theta, logsf, logpdf)
            else:
                logs, rates, error = self._deepening(logsf, logpdf, np.broadcast_to(floor, t.shape))
            return np.minimum(logs, 0), np.maximum(rates, 0), error + 4 * self.law.n * EPSILON * (1 + abs(logs))

    def measured(self, values: Array, relative_error: Array) -> Measured:
        """Values that came from `at`, with the route that it took."""
        with np.errstate(invalid="ignore"):
            return Measured(values, values * relative_error, self.method, self.samples)

    def conditional(self, values: Array, relative_error: Array) -> Measured:
        """As `measured`, for a quantity given survival. It is NaN where too few sampled factors survive."""
        return self.measured(np.where(bool(self.samples) & (relative_error > 0.2), np.nan, values), relative_error)

    def _deepening(self, logsf: Array, logpdf: Array | None, floor: Array) -> Array:
        """Average over the factor, widening the rule for the cases whose probability is too small for it."""
        results = self._averaged(Coupling(), logsf, logpdf)
        if self.law.coupling.independent:
            return results
        cases, depth = np.flatnonzero(results[0] > -np.inf), DEPTH + 10
        while len(cases):
            densities = None if logpdf is None else logpdf[:, cases]
            results[:, cases] = self._averaged(self.law.coupling, logsf[:, cases], densities, depth)
            if self.samples:
                break
            needed = _DIGITS - np.maximum(results[0, cases], floor[cases])
            cases, depth = cases[needed > depth], min(3 * depth, needed.max() + 1)
        return results

    def _averaged(self, copula: Coupling, logsf: Array, logpdf: Array | None, depth: float = DEPTH) -> Array:
        # Only a hazard rate notices failure probabilities that are below the rounding error of 1.
        mixture = copula.mixture(np.minimum(logsf, -1e-20) if logpdf is None else logsf, depth)
        assert mixture is not None
        self.method, self.samples = mixture.method, mixture.samples
        nodes, results = len(mixture.log_weights), np.zeros((3, logsf.shape[1]))
        limits.check("operations", 100 * self.diagram.size * nodes * logsf.shape[1], "The sweep takes {} operations")
        for part in blocks(logsf.shape[1], nodes * max(self.law.n, self.diagram.width), 2**20):
            logs, slopes = mixture.given(logsf[:, part])
            links = np.log(self.links)[:, None, None]
            if logpdf is None:
                survival = _log_weight(self.diagram, (logs + links)[self.rows], mixture.log_weights)
                results[::2, part] = _average(mixture, survival)
                continue
            densities = np.where(logs > -np.inf, slopes + logpdf[:, part, None] + links, -np.inf)
            survival, density = _log_sweep(self.diagram, (logs + links)[self.rows], densities[self.rows])
            (total, error), (falling, further) = _average(mixture, survival), _average(mixture, density)
            results[:, part] = total, np.exp(falling - total), error + further
        return results

    def _perturbed(self, theta: float, logsf: Array, logpdf: Array | None) -> Array:
        """The FGM copula adds ``θ a prod u_i (1 - u_i)``, for the last entry a of the minimal signature."""
        logs, rates, error = results = self._averaged(Coupling(), logsf, logpdf)
        last, paths = weigh(self.diagram, np.array([[[-1, 1], [1, 1]]] * self.law.n, dtype=object))
        if not last:
            return results
        logcdf, sign = log_complement(logsf), np.sign(theta) * (1 if last > 0 else -1)
        # For a series system the ratio is 1, and rounding it would spoil the complement below.
        ratio = 0 if paths == 1 else (logsf + np.log(self.links)[:, None]).sum(axis=0) - logs
        common = log(abs(theta)) + log(abs(last)) + np.where(logs > -np.inf, ratio, -np.inf)
        added = common + logcdf.sum(axis=0)
        factor = np.logaddexp(0, added) if sign > 0 else log_complement(added)
        if sign < 0 and paths == 1 and abs(theta) == 1:  # 1 - prod F is the sum of the u once they underflow
            factor = np.where(added > -1e-200, np.logaddexp.reduce(logsf), factor)
        if logpdf is not None:
            others = np.stack([np.delete(logcdf, i, axis=0).sum(axis=0) for i in range(self.law.n)])
            if paths == 1:  # The survival function is a product, so the hazard rates of its factors add up.
                terms = np.exp(common + others + logpdf - factor)
            else:
                terms = np.exp(common + others + logpdf - logsf - factor) * (2 * np.exp(logsf) - 1)
                rates = rates * np.exp(-factor)
            rates = rates - sign * np.where(logsf > -np.inf, terms, 0).sum(axis=0)
        return np.stack([logs + factor, rates, error])

    def _alternating(self, copula: Archimedean, logsf: Array, logpdf: Array | None) -> Array:
        """The signed sum of series systems. None outlives the system, so cancellation stays bounded."""
        members, coefficients = self._series
        results, logsf = np.zeros((3, logsf.shape[1])), logsf[self.relevant]
        for part in blocks(logsf.shape[1], members.size):
            sums = np.logaddexp.reduce(np.where(members, copula.phi(logsf[:, part]), -np.inf), axis=1)
            logs = copula.psi(sums)
            peak = np.maximum(logs.max(axis=0, initial=-np.inf), -1e300)
            terms = np.exp(logs - peak)
            total = np.maximum(coefficients @ terms, 0)
            results[::2, part] = peak + np.log(total), 4 * EPSILON * (abs(coefficients) @ terms) / total
            if logpdf is not None:
                own = copula.slope(logsf[:, part]) + logpdf[self.relevant, part]
                falling = np.logaddexp.reduce(np.where(members, own, -np.inf), axis=1) - copula.slope(logs) - peak
                terms = np.where(logs > -np.inf, np.exp(falling), 0)
                results[1, part] = coefficients @ terms / total
                results[2, part] += np.nan_to_num(4 * EPSILON * (abs(coefficients) @ terms) / abs(coefficients @ terms))
        return results

    @cached_property
    def _series(self) -> tuple[Array, Array]:
        """The Möbius transform of the structure: sets of relevant components and their coefficients."""
        bit, count = {row: i for i, row in enumerate(self.relevant)}, len(self.relevant)
        limits.check("tensor_entries", count * 2**count, "Inclusion and exclusion needs {} numbers", SAMPLE_INSTEAD)
        table = truth_table(self.diagram, [bit.get(row, 0) for row in self.rows]).astype(float)
        for i, row in enumerate(self.relevant):
            halves = table.reshape(-1, 2, 2**i)
            halves[:, 1] = (halves[:, 1] - halves[:, 0]) * self.links[row]
        sets = np.flatnonzero(table)
        return (sets[:, None] >> np.arange(count) & 1).astype(bool)[..., None], table[sets]


def _average(mixture: Mixture, logs: Array) -> tuple[Array, Array]:
    """The logarithm of the mean over the nodes, and its relative error."""
    logs = logs + mixture.log_weights
    peak = np.maximum(logs.max(axis=-1), -1e300)
    terms = np.exp(logs - peak[:, None])
    totals = np.vstack([terms.sum(axis=-1), mixture.checks @ terms.T])
    return peak + np.log(totals[0]), np.nan_to_num(mixture.error(totals / totals[0]))


def _log_weight(diagram: Diagram, logsf: Array, log_weights: Array) -> Array:
    """The log probability of working, by the plain sweep wherever that does not underflow."""
    logs = np.log(weigh(diagram, np.stack([-np.expm1(logsf), np.exp(logsf)], axis=1)))
    # A node that underflows is negligible unless the whole case is that small.
    if (deep := (logs < -650) & (np.logaddexp.reduce(logs + log_weights, axis=-1, keepdims=True) < -600)).any():
        logs[deep] = _log_sweep(diagram, logsf[:, deep], None)[0]
    return logs


def _log_sweep(diagram: Diagram, logsf: Array, logpdf: Array | None) -> tuple[Array, Array]:
    """The logarithms of the probability of working and, given `logpdf`, of the density of failing."""
    working = np.stack([np.full(logsf.shape[1:], -np.inf), np.zeros(logsf.shape[1:])])
    failed, density = working[::-1], np.full_like(working, -np.inf)
    for i in reversed(range(len(diagram.layers))):
        (low, high), up, down = diagram.layers[i], logsf[i], log_complement(logsf[i])
        if logpdf is not None:
            # The component is critical with probability R1 - R0 = Q0 - Q1; the smaller pair has the digits.
            early = failed[low] < working[high]
            more, less = np.where(early, failed[low], working[high]), np.where(early, failed[high], working[low])
            critical = np.where(more > less, more + log_complement(less - more), -np.inf) + logpdf[i]
            critical[low == high] = -np.inf
            density = np.logaddexp(np.logaddexp(density[low] + down, density[high] + up), critical)
            failed = np.logaddexp(failed[low] + down, failed[high] + up)
            density[:2] = -np.inf
        working = np.logaddexp(working[low] + down, working[high] + up)
    return working[diagram.root], density[diagram.root if logpdf is not None else 0]
