"""The states in time of a load-sharing law: a Markov chain X(t) on the working sets.

P(t) is its matrix of transition probabilities, acting on columns, and φ a structure function.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label
from mssig.lifetimes.in_time.process import Process, every_state
from mssig.lifetimes.in_time.uniformisation import FailureChain
from mssig.lifetimes.working_sets import blocks, chain_sets, rows_of, truth_table

__all__ = ["ChainProcess"]

_METHOD = "Markov chain on the working sets"
_BLOCK = 2**23  # numbers in one array: 64 MB
_BYTES_PER_JUMP = 60  # its rate and its two ends, in the arrays that build the sparse matrices
_BYTES_PER_ENTRY = 40  # five floats: a vector, and the copies that a series makes
_ROUNDING = 200 * EPSILON  # relative, for each component: an allowance for the terms of the series, not a proved bound


class ChainProcess(Process):
    """Vectors over the 2^n working sets, carried forward in time."""

    def __init__(self, components: tuple[Label, ...], rates_in: Callable[[Array], Array]) -> None:
        """`rates_in` maps the bit masks of working sets to each component's rate there, 0 if it has failed."""
        self.components = components
        self.rates_in = rates_in
        self.n = len(components)
        limits.check("tensor_entries", 2**self.n, "The components have {} working sets", SAMPLE_INSTEAD)
        limits.check_memory(_BYTES_PER_JUMP * self.n * 2**self.n, "The chain of working sets", SAMPLE_INSTEAD)

    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        # The sum of φ_m P(t_m - t_m-1) ... φ_1 P(t_1) X(0), where each φ_j keeps only its path sets.
        # Axes: set, case.
        first, *later = [self._table(diagram)[:, None] for diagram in diagrams]
        if not later:
            return self._mean_of(first[:, 0], times[0])
        values = np.empty(times.shape[1])
        for part in blocks(len(values), 2**self.n, _BLOCK):
            vectors = self._whole.from_start(times[0, part]) * first
            for table, waits in zip(later, self._waits(times[:, part]), strict=True):
                vectors = self._whole.after(vectors, waits) * table
            values[part] = vectors.sum(axis=0)
        return self._measured(np.minimum(values, 1), len(diagrams) * self._whole.drift)

    def failure_counts(self, times: Array) -> Array:
        n = self.n
        m, cases = times.shape
        per_case = 2**n * (n + 1) ** (m - 1)
        limits.check_memory(_BYTES_PER_ENTRY * per_case, "The law of the order statistics", SAMPLE_INSTEAD)
        failed = n - np.bitwise_count(np.arange(2**n))
        has_count = failed[:, None] == np.arange(n + 1)  # set, count
        counts = np.empty((cases, (n + 1) ** m))
        for part in blocks(cases, per_case, _BLOCK):
            vectors = self._whole.from_start(times[0, part])
            for waits in self._waits(times[:, part]):
                # Split each column by the present count, so that columns run over (case, counts so far).
                vectors = (vectors[:, :, None] * has_count[:, None]).reshape(2**n, -1)
                histories = vectors.shape[1] // len(waits)
                vectors = self._whole.after(vectors, np.repeat(waits, histories))
            counts[part] = (vectors.T @ has_count).reshape(-1, (n + 1) ** m)
        return counts.reshape(cases, *[n + 1] * m)

    def states(self, times: Array) -> tuple[Array, Measured]:
        # Pr(A_1, ..., A_m) = Pr(X(t_1) = A_1) prod_j P(t_j+1 - t_j)[A_j+1, A_j]
        limits.check("tensor_entries", 4**self.n, "The chain has {} pairs of working sets", SAMPLE_INSTEAD)
        sets = chain_sets(self.n, len(times))
        values = self._whole.from_start(times[:1])[sets[0], 0]
        for j, wait in enumerate(self._waits(times)):
            transitions = self._whole.after(np.eye(2**self.n), np.full(2**self.n, wait))
            values = values * transitions[sets[j + 1], sets[j]]
        return every_state(self.n, len(times)), self._measured(values, len(times) * self._whole.drift)

    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        logs = self.log_survival(diagram, np.minimum(t, self._whole.forever), links)
        values = np.exp(logs.values)
        return replace(logs, values=values, error=values * logs.error)

    def log_survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        # Pr(T > t) = E φ(X(t))
        chain, works = self._until_failure(diagram, links)
        (scaled,), (errors,) = chain.means(works[None], np.where(t < np.inf, t, 0))
        with np.errstate(all="ignore"):
            logs = np.minimum(np.log(scaled) - chain.slowest * t, 0)
            errors = errors / scaled + chain.drift + self._rounding(logs)
        return Measured(logs, np.where(logs > -np.inf, errors, 0), _METHOD)

    def failure(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        # Pr(T <= t) = E (1 - φ(X(t))), a sum in which nothing cancels
        return self._mean_of(_with_links(1.0 - self._table(diagram), links), t)

    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        # In the set A, the system fails at the rate sum_i rate_i(A) (φ(A) - φ(A - {i})).
        chain, works = self._until_failure(diagram, links)
        by_mask = np.zeros(2**self.n)
        by_mask[chain.sets] = works
        failing = np.zeros(len(works))
        for i in range(self.n):
            without = chain.sets & ~(1 << i)
            failing += chain.rates[:, i] * (works - by_mask[without])
        return self._given_survival(chain, failing, works, t)

    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        # By the Markov property, what remains from the set A on is the expected integral of φ from there.
        chain, works = self._until_failure(diagram, links)
        return self._given_survival(chain, chain.accumulated(works), works, t)

    def mean(self, diagram: Diagram, links: Array) -> Measured:
        chain, works = self._until_failure(diagram, links)
        from_full_set = chain.accumulated(works)[-1]
        return self._measured(np.array(from_full_set))

    @cached_property
    def _whole(self) -> FailureChain:
        """The chain on all the sets. The empty one is never left, so its vectors are not scaled."""
        return FailureChain(self.rates_in, np.arange(2**self.n))

    def _table(self, diagram: Diagram) -> Array:
        return truth_table(diagram, rows_of(self.components, diagram))

    def _waits(self, times: Array) -> Array:
        return np.diff(np.minimum(times, self._whole.forever), axis=0)

    def _until_failure(self, diagram: Diagram, links: Array) -> tuple[FailureChain, Array]:
        """The chain on the sets with which the system can work, and the probability that it does with each."""
        table = _with_links(self._table(diagram).astype(float), links)
        full_set = len(table) - 1  # the chain starts there, even if the system cannot work
        sets = np.append(np.flatnonzero(table[:full_set]), full_set)
        return FailureChain(self.rates_in, sets), table[sets]

    def _given_survival(self, chain: FailureChain, rewards: Array, works: Array, t: Array) -> Measured:
        """``E reward(X(t)) / E φ(X(t))``, in which the chain's scaling cancels."""
        (reward, survival), (reward_error, survival_error) = chain.means(np.stack([rewards, works]), t)
        with np.errstate(invalid="ignore"):
            ratio = self._measured(reward / survival, 2 * chain.drift)
            return ratio.widened((reward_error + ratio.values * survival_error) / survival)

    def _mean_of(self, chances: Array, t: Array) -> Measured:
        """The expectation of a probability that is given for every working set."""
        (values,), (errors,) = self._whole.means(chances[None], np.minimum(t, self._whole.forever))
        return self._measured(np.minimum(values, 1), self._whole.drift).widened(errors)

    def _rounding(self, logs: Array) -> Array:
        """The relative error of a value with this logarithm, whose exponent is a rounded sum of rates."""
        return self.n * (_ROUNDING + EPSILON * abs(logs))

    def _measured(self, values: Array, drift: float = 0) -> Measured:
        relative = drift + self._rounding(np.log(np.where(values > 0, values, 1)))
        return Measured(values, relative * values, _METHOD)


def _with_links(table: Array, links: Array) -> Array:
    """The mean of a function of the working set, when a component whose link is down counts as failed."""
    for i, link in enumerate(links):
        halves = table.reshape(-1, 2, 2**i)  # a view: higher bits, bit i, lower bits
        mixed = halves[:, 0] * (1 - link) + halves[:, 1] * link
        halves[:, 1] = np.where(halves[:, 0] == halves[:, 1], halves[:, 0], mixed)
    return table
