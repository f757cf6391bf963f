"""A printed signature or survival signature in time, as a random choice among systems.

With the distinct entries 0 = v_0 < v_1 < ... of the table Φ, let system i work exactly where Φ >= v_i, and choose it
with probability w_i = v_i - v_(i-1). That choice has the table Φ. For a signature the systems are the k-out-of-n
ones, and this is Samaniego's (1985) mixture of the order statistics.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import prod

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, Measured, stacked, standard_error_of_mean
from mssig.analysis.lifetime.type_laws import TypeLaws, failed_and_working
from mssig.analysis.reliability.from_table import binomial_law, mean_entry
from mssig.diagrams.builder import OPEN, build_in_bulk
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.lifetimes.margins import Margin
from mssig.progress import Progress
from mssig.signatures.conversion import slack
from mssig.signatures.printed import SurvivalTable

__all__ = ["TableInTime"]

_METHOD = "mixture of systems"
_BUILD_COST = 20  # operations for each entry of the table in each layer of a diagram, which is sorted


class TableInTime:
    """A `DesignInTime` that is known only by its table."""

    def __init__(self, table: SurvivalTable, lifetimes: object) -> None:
        self.table = table.measured
        self.entries = table.by_level
        self.levels = table.levels
        self.types = TypeLaws(table.sizes, lifetimes)
        self.process = self.types.law.process()
        self.links = np.ones(self.types.law.n)

    def survival(self, times: Array) -> Measured:
        if self.types.margins is not None:
            return self._binomial_mean(self.entries, self.types.margins, times)
        return self._by_level(self._probability(self.process.survival, times, if_none=0), times.shape)

    def failure(self, times: Array) -> Measured:
        if self.types.margins is not None:
            return self._binomial_mean(1 - self.entries, self.types.margins, times)
        return self._by_level(self._probability(self.process.failure, times, if_none=1), times.shape)

    def hazard(self, times: Array) -> Measured:
        return self._by_level(self._given_survival(self.process.hazard, times), times.shape)

    def residual_life(self, times: Array) -> Measured:
        return self._by_level(self._given_survival(self.process.residual_life, times), times.shape)

    def mean(self) -> Measured:
        def of_level(entries: Array) -> Measured:
            return self._average(entries, lambda diagram: self.process.mean(diagram, self.links), if_none=0)

        return self._by_level(of_level, ())

    def in_state(self, state: int, times: Array) -> Measured | None:
        if self.types.margins is None:
            return None
        between = np.maximum(self.entries[state - 1] - self.entries[state], 0)
        found = self._binomial_mean(between[None], self.types.margins, times)
        return replace(found, values=found.values[0], error=found.error[0] + self.table.largest_error)

    def observed_lifetimes(self) -> None:
        return None

    def _binomial_mean(self, entries: Array, margins: list[Margin], times: Array) -> Measured:
        """Coolen and Coolen-Maturi (2013): with independent components, each type's working number is binomial."""
        laws = []
        raised = []  # each probability with its error added, which raises every term
        for size, margin in zip(self.types.sizes, margins, strict=True):
            failed, working = failed_and_working(margin, times.ravel())
            laws.append(binomial_law(size, failed.values, working.values))
            raised.append(binomial_law(size, failed.values + failed.error, working.values + working.error))
        mean = mean_entry(entries, laws, self.table)
        if not mean.samples:
            # Halved, so that the bound is not cut off at 1.
            at_most = 2 * mean_entry(entries.astype(float) / 2, raised, self.table).values
            mean = mean.widened(abs(at_most - mean.values))
        return mean.reshaped((-1, *times.shape))

    def _by_level(self, of_level: Callable[[Array], Measured], shape: tuple[int, ...]) -> Measured:
        return stacked([of_level(entries) for entries in self.entries]).reshaped((-1, *shape))

    def _probability(
        self, question: Callable[[Diagram, Array, Array], Measured], times: Array, if_none: float
    ) -> Callable[[Array], Measured]:
        def of_level(entries: Array) -> Measured:
            mean = self._average(entries, lambda diagram: question(diagram, times.ravel(), self.links), if_none)
            return replace(mean, values=np.minimum(mean.values, 1))

        return of_level

    def _average(self, entries: Array, answer: Callable[[Diagram], Measured], if_none: float) -> Measured:
        """``sum_i w_i a_i`` for the systems' answers a. With unreliable links, what is left of 1 gets `if_none`."""
        weights, ranks = _steps(entries)
        answers = stacked([answer(diagram) for diagram in self._systems(ranks)])  # axes: system, case
        left = float(1 - entries.max())
        values = weights @ answers.values + left * if_none
        error = weights @ answers.error + len(weights) * EPSILON * abs(values)
        with np.errstate(invalid="ignore"):  # an infinite mean has no error
            if self.table.samples:  # each draw chose one system; see `mean_entry` for several types
                variance = weights @ (answers.values - values) ** 2 + left * (if_none - values) ** 2
                error += standard_error_of_mean(variance, self.table.samples, step=abs(values))
            else:  # a weight is the difference of two entries
                error += 2 * self.table.largest_error * abs(answers.values).sum(axis=0)
        return Measured(values, error, _METHOD, answers.samples or self.table.samples)

    def _given_survival(
        self, question: Callable[[Diagram, Array, Array], Measured], times: Array
    ) -> Callable[[Array], Measured]:
        """``sum_i w_i S_i(t) a_i(t) / sum_i w_i S_i(t)``: given survival, the choice leans to the longer lived."""
        if self.table.samples and len(self.types.sizes) > 1:
            raise InputError(
                "An estimated survival signature with several types does not hold what the standard error of a hazard "
                "rate or a residual life needs. Give the system, or its exact table."
            )
        t = times.ravel()

        def of_level(entries: Array) -> Measured:
            weights, ranks = _steps(entries)
            logs = []
            answers = []
            for diagram in self._systems(ranks):
                logs.append(self.process.log_survival(diagram, t, self.links))
                answers.append(question(diagram, t, self.links))
            with np.errstate(all="ignore"):
                return _conditional_mean(weights[:, None], stacked(logs), stacked(answers), self.table)

        return of_level

    def _systems(self, ranks: Array) -> Iterator[Diagram]:
        """The diagram of each system of the choice, on the components of the law."""
        law = self.types.law
        count = int(ranks.max())
        work = _BUILD_COST * count * ranks.size * law.n
        limits.check("operations", work, "The systems of this table take {} operations", "give the system itself")
        # A state is the place in the flattened table that the working components so far lead to.
        strides = [prod(ranks.shape[axis + 1 :]) for axis in range(ranks.ndim)]
        stride_of_layer = np.repeat(strides, self.types.sizes)
        order = law.components[: len(stride_of_layer)]
        with Progress("Mixing the systems", count) as progress:
            for rank in range(1, count + 1):
                works = (ranks.ravel() >= rank).astype(int)

                def step(layer: int, places: Array, value: int, works: Array = works) -> tuple[Array, Array]:
                    moved = places + value * stride_of_layer[layer]
                    is_last = layer == len(order) - 1
                    return moved, works[moved[0]] if is_last else np.full(moved.shape[1], OPEN)

                yield build_in_bulk(order, np.zeros(1, dtype=np.int64), step).padded(law.components)
                progress.advance()


def _steps(entries: Array) -> tuple[Array, Array]:
    """The weights w_1, w_2, ..., and for each entry the i at which it is v_i."""
    rising = entries
    for axis in range(entries.ndim):
        rising = np.maximum.accumulate(rising, axis)
    falls = np.argwhere(rising - entries > slack(entries))
    if len(falls):
        raise InputError(
            f"The survival signature falls on the way to its entry {tuple(falls[0].tolist())}. It counts working "
            "components, so no entry can be below one with fewer of them."
        )
    if rising.flat[0] > 0 or rising.flat[-1] == 0:
        raise InputError(
            "This survival signature has no lifetime: it must be 0 when no component works, and above 0 when all do."
        )
    distinct, ranks = np.unique(rising, return_inverse=True)
    weights = np.diff(distinct).astype(float)
    return np.maximum(weights, np.finfo(float).tiny), ranks.reshape(entries.shape)


def _conditional_mean(weights: Array, log_survival: Measured, answers: Measured, table: Measured) -> Measured:
    """The mean answer, by the shares ``w_i S_i / sum w S``. Axes: system, time."""
    alive = log_survival.values > -np.inf
    # Far out the logarithms are so large that they would swallow those of the weights, so the largest goes first.
    log_shares = log_survival.values - log_survival.values.max(axis=0) + np.log(weights)
    log_shares -= np.logaddexp.reduce(log_shares, axis=0)
    shares = np.exp(log_shares)  # NaN where every system has surely failed
    given = np.where(alive, answers.values, 0)
    values = np.where(np.isinf(given), np.inf, shares * given).sum(axis=0)

    # A wrong share moves the mean by that much of the answer's distance from it.
    distances = np.where(alive, abs(given - values), 0)
    log_errors = np.where(alive, log_survival.error, 0)
    if not table.samples:
        log_errors = log_errors + 2 * table.largest_error / weights
    of_total = (shares * log_errors).sum(axis=0)
    largest_shares = np.exp(np.minimum(log_shares + log_errors + of_total, 0))
    share_errors = largest_shares - shares * np.exp(-log_errors - of_total)
    error = (np.where(shares > 0, shares * answers.error, 0) + share_errors * distances).sum(axis=0)
    error += (len(weights) - np.log(weights.min())) * EPSILON * values
    if table.samples:  # the delta method, for multinomial weights
        error += np.sqrt(((shares * distances) ** 2 / weights).sum(axis=0) / table.samples)
    return Measured(values, error, _METHOD, answers.samples or table.samples)
