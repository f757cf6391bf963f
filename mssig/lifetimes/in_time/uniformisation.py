"""A Markov chain of failures, carried forward in time by uniformisation (Jensen, 1953).

With the generator G acting on columns, and Λ the fastest rate of leaving a set,

    exp(G t) = exp(-Λ t) sum_k (t^k / k!) (G + Λ I)^k.

No entry of G + Λ I is negative, so small probabilities keep their relative accuracy. scipy's `expm` and
`expm_multiply` control the error only relative to the norm of the result.
"""

from collections.abc import Callable
from math import ceil, frexp, log2

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, SAMPLE_INSTEAD
from mssig.diagrams.diagram import Array
from mssig.lifetimes.in_time.contour import Contour
from mssig.lifetimes.working_sets import blocks
from mssig.progress import Progress

__all__ = ["FailureChain"]

_LONGEST_STEP = 256  # expected jumps in one Taylor series, whose terms then stay below e^256
_LAST_TERM = 1e-17  # relative: a smaller term changes no float
_TEST_EVERY = 4  # terms, since the test for the last one costs as much as a term
_BLOCK = 2**24  # numbers in one array: 128 MB

# A rough model of the cost, to choose between steps and squaring. Its unit is one sparse multiplication.
_DENSE_STATES = 4096  # the most that are squared: the matrix takes 128 MB
_DENSE_SPEED = 30  # a dense product does this many operations in the time of a sparse one
_TERMS_PER_JUMP = 2  # in a long series
_TERMS_OF_SHORT_SERIES = 40  # in one of less than a jump
_PASSES_PER_TERM = 4  # over the vectors, beside the product
_CALL_COST = 10_000  # Python's overhead for a term
_OPERATIONS_PER_UNIT = 4  # charged against the limit
_STIFF = 1e9  # a cost of about two seconds, past which the contour integral is tried first
_CONTOUR_COST = 500  # for each time and each entry of the matrix
_CONTOUR_ERROR = 1e-9  # relative: the most at which its result is taken

_JUMP_ROUNDING = 2 * EPSILON  # relative, for each expected jump that is stepped through


class FailureChain:
    """The chain while it stays among some working sets, the last of which is the full one.

    Vectors are over (set, column). They are multiplied by ``exp(slowest * t)``, which keeps them from underflowing.

    Attributes
    ----------
    sets
        Bit masks, ascending.
    rates
        The rate at which each component fails, over (set, component).
    exits, slowest, fastest
        The rate of leaving each set, and its extremes.
    forever
        A time by which all has failed that can: n stages at the least rate outlast it with less than the least float.
    jumps
        The rates between the sets, over (to, from).
    drift
        The relative error that the longest run of steps so far may have gathered.
    """

    def __init__(self, rates_in: Callable[[Array], Array], sets: Array) -> None:
        from scipy import sparse

        self.sets = sets
        self.drift = 0.0
        self.rates = rates_in(sets)
        self.n = self.rates.shape[1]
        self.exits = self.rates.sum(axis=1)
        self.slowest = self.exits.min()
        self.fastest = self.exits.max()
        self.forever = (1000 + 10 * self.n) / self.exits[self.exits > 0].min()

        position = np.full(2**self.n, -1)
        position[sets] = np.arange(len(sets))
        sources, failing = np.nonzero(self.rates)
        targets = position[sets[sources] ^ (1 << failing)]
        stays = targets >= 0
        rates = self.rates[sources, failing][stays]
        self.jumps = sparse.csr_array((rates, (targets[stays], sources[stays])), shape=(len(sets), len(sets)))
        self.uniformised = (self.jumps + sparse.diags_array(self.fastest - self.exits)).tocsr()

    def accumulated(self, rewards: Array) -> Array:
        """The expected integral of the rewards from each set on.

        It solves ``m(A) = (reward(A) + sum_B rate(A -> B) m(B)) / exit(A)``. No path has more than n jumps, so n
        rounds of substitution are exact.
        """
        totals = np.zeros(len(rewards))
        for _ in range(self.n):
            totals = (rewards + self.jumps.T @ totals) / self.exits
        return totals

    def means(self, rewards: Array, t: Array) -> tuple[Array, Array]:
        """The expectation of each row of rewards at each time, and any error beside that of rounding."""
        values, errors = np.zeros((2, len(rewards), len(t)))
        rest = np.arange(len(t))
        cost = min(self._costs(t.max(initial=0), columns=len(t), carried=1))
        if cost > max(_STIFF, _CONTOUR_COST * self.uniformised.nnz * len(t)):
            late = np.flatnonzero(self.fastest * t > _LONGEST_STEP)
            contour = Contour(self.jumps, self.exits - self.slowest, np.bitwise_count(self.sets))
            values[:, late], errors[:, late] = contour.means(rewards, t[late])
            rest = np.setdiff1d(rest, late[(errors <= _CONTOUR_ERROR * values)[:, late].all(axis=0)])
            errors[:, rest] = 0
        for part in blocks(len(rest), len(self.sets), _BLOCK):
            values[:, rest[part]] = rewards @ self.from_start(t[rest[part]])
        return values, errors

    def from_start(self, t: Array) -> Array:
        """The law at each time, a column each."""
        if not self.slowest:  # some set is never left, so the law settles
            t = np.minimum(t, self.forever)
        distinct, place = np.unique(t, return_inverse=True)
        vectors = np.zeros((len(self.sets), len(distinct)))
        vectors[-1] = 1
        if self._squaring_pays(distinct[-1], columns=len(distinct), carried=1):
            return self._by_squaring(vectors, distinct)[:, place]
        self.drift = max(self.drift, _JUMP_ROUNDING * self.fastest * distinct[-1])
        current = vectors[:, :1]
        for i, wait in enumerate(np.diff(distinct, prepend=0)):
            current = self._by_steps(current, np.array([wait]))
            vectors[:, i : i + 1] = current
        return vectors[:, place]

    def after(self, vectors: Array, waits: Array) -> Array:
        """Each column, carried forward by its own time."""
        if self._squaring_pays(waits.max(), columns=len(waits), carried=len(waits)):
            return self._by_squaring(vectors, waits)
        self.drift = max(self.drift, _JUMP_ROUNDING * self.fastest * waits.max())
        return self._by_steps(vectors, waits)

    def _squaring_pays(self, longest: float, *, columns: int, carried: int) -> bool:
        """Whether squaring for all the columns beats stepping with those carried. The better must be in the limit."""
        stepping, squaring = self._costs(longest, columns=columns, carried=carried)
        cost = min(stepping, squaring)
        limits.check("operations", _OPERATIONS_PER_UNIT * cost, "The chain takes {} operations", SAMPLE_INSTEAD)
        return squaring < stepping

    def _costs(self, longest: float, *, columns: int, carried: int) -> tuple[float, float]:
        """Those of stepping and of squaring."""
        size = len(self.sets)
        entries = self.uniformised.nnz
        jumps = self.fastest * longest
        stepping = _TERMS_PER_JUMP * jumps * (carried * (entries + _PASSES_PER_TERM * size) + _CALL_COST)
        squaring = (size + columns) * (size**2 * log2(2 + jumps) / _DENSE_SPEED + _TERMS_OF_SHORT_SERIES * entries)
        return stepping, squaring if size <= _DENSE_STATES else np.inf

    def _by_steps(self, vectors: Array, waits: Array) -> Array:
        steps = ceil(self.fastest * waits.max() / _LONGEST_STEP)
        with Progress("Following the chain", steps) as progress:
            for _ in range(steps):
                vectors = self._series(vectors, waits / steps)
                progress.advance()
        return vectors

    def _by_squaring(self, vectors: Array, waits: Array) -> Array:
        """Write each wait as a count of short steps and a rest, and apply exp(G step 2^j) for each bit j of it."""
        _, exponent = frexp(self.fastest)
        step = 2.0**-exponent  # less than one expected jump; a power of 2 divides the waits exactly
        counts, rests = np.divmod(waits, step)
        vectors = self._series(vectors, rests)
        power = self._series(np.eye(len(self.sets)), np.array([step]))
        while counts.any():
            # The matrix is triangular, so its diagonal is known, and restoring it stops errors from doubling.
            np.fill_diagonal(power, np.exp((self.slowest - self.exits) * step))
            counts, bits = np.divmod(counts, 2)
            odd = bits > 0
            vectors[:, odd] = power @ vectors[:, odd]
            power = power @ power
            step = 2 * step
        return vectors

    def _series(self, vectors: Array, waits: Array) -> Array:
        """The Taylor series at the head of this file. It takes n terms to reach every set."""
        term = vectors * np.exp((self.slowest - self.fastest) * waits)
        total = term.copy()
        k = 0
        while k <= self.n or k % _TEST_EVERY or (term > _LAST_TERM * total).any():
            k += 1
            term = self.uniformised @ term
            term *= waits / k
            total += term
        return total
