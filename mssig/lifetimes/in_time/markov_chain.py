"""The states in time of a load-sharing law: a Markov chain on the working sets.

Every step adds and multiplies positive numbers, so small probabilities keep their relative accuracy.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import ceil, frexp, log2

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, SAMPLE_INSTEAD, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label
from mssig.lifetimes.in_time.process import Process, every_state
from mssig.lifetimes.working_sets import blocks, chain_sets, rows_of, truth_table
from mssig.progress import Progress

__all__ = ["ChainProcess"]

_LONGEST_STEP = 256  # expected jumps in one Taylor series, whose terms then stay below e^256
_DENSE_STATES, _DENSE_SPEED = 4096, 30  # a dense product does this many operations in the time of a sparse one


class ChainProcess(Process):
    """Vectors over the 2^n working sets, carried forward in time."""

    def __init__(self, components: tuple[Label, ...], rates_in: Callable[[Array], Array]) -> None:
        """`rates_in` maps the bit masks of working sets to each component's rate there, 0 if it has failed."""
        self.components = components
        self.rates_in = rates_in
        self.n = len(components)
        limits.check("tensor_entries", 2**self.n, "The components have {} working sets", SAMPLE_INSTEAD)
        limits.check_memory(60 * self.n * 2**self.n, "The chain of working sets", SAMPLE_INSTEAD)

    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        tables, values = [self._table(diagram)[:, None] for diagram in diagrams], np.empty(times.shape[1])
        for part in blocks(len(values), 2**self.n, 2**23):
            vectors = self._whole.from_start(times[0, part]) * tables[0]
            for table, waits in zip(tables[1:], self._waits(times[:, part]), strict=True):
                vectors = self._whole.after(vectors, waits) * table
            values[part] = vectors.sum(axis=0)
        return self._measured(np.minimum(values, 1))

    def failure_counts(self, times: Array) -> Array:
        (m, cases), n = times.shape, self.n
        limits.check_memory(40 * 2**n * (n + 1) ** (m - 1), "The law of the order statistics", SAMPLE_INSTEAD)
        with_count = n - np.bitwise_count(np.arange(2**n))[:, None] == np.arange(n + 1)
        counts = np.empty((cases, (n + 1) ** m))
        for part in blocks(cases, 2**n * (n + 1) ** (m - 1), 2**23):
            vectors = self._whole.from_start(times[0, part])
            for waits in self._waits(times[:, part]):
                vectors = (vectors[:, :, None] * with_count[:, None]).reshape(2**n, -1)
                vectors = self._whole.after(vectors, np.repeat(waits, vectors.shape[1] // len(waits)))
            counts[part] = (vectors.T @ with_count).reshape(-1, (n + 1) ** m)
        return counts.reshape(cases, *[n + 1] * m)

    def states(self, times: Array) -> tuple[Array, Measured]:
        limits.check("tensor_entries", 4**self.n, "The chain has {} pairs of working sets", SAMPLE_INSTEAD)
        sets = chain_sets(self.n, len(times))
        values = self._whole.from_start(times[:1])[sets[0], 0]
        for j, wait in enumerate(self._waits(times)):
            values = values * self._whole.after(np.eye(2**self.n), np.full(2**self.n, wait))[sets[j + 1], sets[j]]
        return every_state(self.n, len(times)), self._measured(values)

    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        chain, works = self._until_failure(diagram, links)
        t = np.minimum(t, self._whole.forever)
        with np.errstate(divide="ignore"):
            return self._measured(np.exp(np.minimum(np.log(chain.means(works[None], t)[0]) - chain.slowest * t, 0)))

    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        chain, works = self._until_failure(diagram, links)
        table = np.zeros(2**self.n)
        table[chain.sets] = works
        falling = sum(chain.rates[:, i] * (works - table[chain.sets & ~(1 << i)]) for i in range(self.n))
        return self._ratio(chain.means(np.stack([falling, works]), t))

    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        chain, works = self._until_failure(diagram, links)
        return self._ratio(chain.means(np.stack([chain.accumulated(works), works]), t))

    def mean(self, diagram: Diagram, links: Array) -> Measured:
        chain, works = self._until_failure(diagram, links)
        return self._measured(np.array(chain.accumulated(works)[-1]))

    @cached_property
    def _whole(self) -> "_Chain":
        return _Chain(self.rates_in, np.arange(2**self.n))

    def _table(self, diagram: Diagram) -> Array:
        return truth_table(diagram, rows_of(self.components, diagram))

    def _waits(self, times: Array) -> Array:
        return np.diff(np.minimum(times, self._whole.forever), axis=0)

    def _until_failure(self, diagram: Diagram, links: Array) -> tuple["_Chain", Array]:
        """The chain on the sets with which the system can work, and the probability that it does with each."""
        table = self._table(diagram).astype(float)
        for i, link in enumerate(links):
            halves = table.reshape(-1, 2, 2**i)
            halves[:, 1] = halves[:, 0] + (halves[:, 1] - halves[:, 0]) * link
        sets = np.append(np.flatnonzero(table[:-1]), len(table) - 1)
        return _Chain(self.rates_in, sets), table[sets]

    def _ratio(self, pair: Array) -> Measured:
        with np.errstate(invalid="ignore"):
            return self._measured(pair[0] / pair[1])

    def _measured(self, values: Array) -> Measured:
        return Measured(values, 200 * self.n * EPSILON * values, "Markov chain on the working sets")


class _Chain:
    """The chain while it stays among some sets, the last of which is the full one.

    Vectors are multiplied by ``exp(slowest * t)``, which keeps them from underflowing.
    """

    def __init__(self, rates_in: Callable[[Array], Array], sets: Array) -> None:
        from scipy import sparse

        self.sets = sets
        self.rates = rates_in(sets)
        self.n = self.rates.shape[1]
        self.exits = self.rates.sum(axis=1)
        self.slowest, self.fastest = self.exits.min(), self.exits.max()
        self.forever = (1000 + 10 * self.n) / self.exits[self.exits > 0].min()
        position = np.full(2**self.n, -1)
        position[sets] = np.arange(len(sets))
        sources, failing = np.nonzero(self.rates)
        targets = position[sets[sources] ^ (1 << failing)]
        kept = targets >= 0
        entries = self.rates[sources, failing][kept], (targets[kept], sources[kept])
        self.jumps = sparse.csr_array(entries, shape=(len(sets),) * 2)
        self.uniformised = (self.jumps + sparse.diags_array(self.fastest - self.exits)).tocsr()

    def accumulated(self, rewards: Array) -> Array:
        """The expected integral of the rewards from each set on. No path has more than n jumps."""
        totals = np.zeros(len(rewards))
        for _ in range(self.n):
            totals = (rewards + self.jumps.T @ totals) / self.exits
        return totals

    def means(self, rewards: Array, t: Array) -> Array:
        """The expectation of each row of rewards at each time."""
        return np.hstack([rewards @ self.from_start(t[part]) for part in blocks(len(t), len(self.sets), 2**24)])

    def from_start(self, t: Array) -> Array:
        """The law at each time, a column each."""
        distinct, place = np.unique(t if self.slowest else np.minimum(t, self.forever), return_inverse=True)
        vectors = np.zeros((len(self.sets), len(distinct)))
        vectors[-1] = 1
        if self._squaring_pays(distinct[-1], len(distinct), 1):
            return self._by_squaring(vectors, distinct)[:, place]
        current = vectors[:, :1]
        for i, wait in enumerate(np.diff(distinct, prepend=0)):
            current = vectors[:, i : i + 1] = self._by_steps(current, np.array([wait]))
        return vectors[:, place]

    def after(self, vectors: Array, waits: Array) -> Array:
        """Each column, carried forward by its own time."""
        squaring = self._squaring_pays(waits.max(), len(waits), len(waits))
        return self._by_squaring(vectors, waits) if squaring else self._by_steps(vectors, waits)

    def _squaring_pays(self, longest: float, columns: int, carried: int) -> bool:
        size, jumps = len(self.sets), self.fastest * longest
        stepping = 2 * jumps * (carried * (self.uniformised.nnz + 4 * size) + 10_000)
        squaring = (size + columns) * (size**2 * log2(2 + jumps) / _DENSE_SPEED + 40 * self.uniformised.nnz)
        pays = size <= _DENSE_STATES and squaring < stepping
        limits.check(
            "operations", 4 * (squaring if pays else stepping), "The chain takes {} operations", SAMPLE_INSTEAD
        )
        return pays

    def _by_steps(self, vectors: Array, waits: Array) -> Array:
        steps = ceil(self.fastest * waits.max() / _LONGEST_STEP)
        with Progress("Following the chain", steps) as progress:
            for _ in range(steps):
                vectors = self._series(vectors, waits / steps)
                progress.advance()
        return vectors

    def _by_squaring(self, vectors: Array, waits: Array) -> Array:
        step = 2.0 ** -frexp(self.fastest)[1]
        counts, rests = np.divmod(waits, step)
        vectors, power = self._series(vectors, rests), self._series(np.eye(len(self.sets)), np.array([step]))
        while counts.any():
            # The matrix is triangular, so its diagonal is known, and restoring it stops errors from doubling.
            np.fill_diagonal(power, np.exp((self.slowest - self.exits) * step))
            counts, odd = np.divmod(counts, 2)
            vectors[:, odd > 0] = power @ vectors[:, odd > 0]
            power, step = power @ power, 2 * step
        return vectors

    def _series(self, vectors: Array, waits: Array) -> Array:
        term = vectors * np.exp((self.slowest - self.fastest) * waits)
        total, k = term.copy(), 0
        while k <= self.n or k % 4 or (term > 1e-17 * total).any():
            k += 1
            term = self.uniformised @ term
            term *= waits / k
            total += term
        return total
