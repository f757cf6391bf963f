"""The law of the failure order, in the two forms that computations use: a list of orders, or a walk over sets."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, SAMPLE_INSTEAD, Measured, shares
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.failure_orders.time_grid import Panels, Table, panels_of
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.coupled import Coupled
from mssig.lifetimes.laws.empirical import Empirical, ranks_of
from mssig.lifetimes.laws.exponential import Exponential
from mssig.lifetimes.laws.failure_order import FailureOrder
from mssig.lifetimes.laws.load_sharing import LoadSharing
from mssig.lifetimes.working_sets import Level, levels, weighed_states
from mssig.progress import Progress

__all__ = ["Listed", "Steps", "affordable_panels", "check_rational", "listed_orders", "walked"]

_SAMPLES, _SAMPLED_NUMBERS = 2**19, 2**24
_QUADRATURE_BUDGET = 5e9  # operations, past which a copula is sampled


class Listed(NamedTuple):
    """Orders as rows of ranks, with whole-number weights. `samples` is None unless they are a sample."""

    ranks: Array
    weights: Array
    samples: int | None

    def probabilities(self, totals: Array, exact: bool) -> Measured:
        """The probabilities of events with these total weights."""
        whole = int(self.weights.sum())
        values: Any = np.frompyfunc(Fraction, 2, 1)(totals, whole) if exact else (totals / whole).astype(float)
        return shares(values, self.samples) if self.samples else Measured(values, EPSILON, "sum over the orders")


class Steps(Protocol):
    """Carries values over (chain, column, ...) from one level to the next."""

    def start(self) -> Array:
        """The value before any failure."""

    def advance(self, k: int, level: Level, values: Array) -> tuple[Array, Array]:
        """The values after failure number k, and the probabilities that they add, over (chain, column, rule)."""


Walk: TypeAlias = Callable[[Iterable[Level], Steps], Array]


def check_rational(law: Law) -> None:
    """Raise `InputError` unless the orders have rational probabilities that can be computed."""
    if isinstance(law, Coupled) and not isinstance(law, Exponential) and not law.exchangeable:
        raise InputError(
            f"This {type(law).__name__} law gives no exact fractions, so leave out exact=True. Exchangeable laws, "
            "Exponential, LoadSharing, FailureOrder and Empirical do."
        )


def listed_orders(law: Law) -> Listed:
    """The law's own orders if it lists them, and otherwise a sample with a fixed seed."""
    if isinstance(law, FailureOrder):
        scale = lcm(*(chance.denominator for chance in law._chances))
        weights = np.array(
            [int(chance * scale) for chance in law._chances], dtype=np.int64 if scale < 2**53 else object
        )
        return Listed(law._ranks, weights, None)
    if isinstance(law, Empirical):
        ranks = law._ranks
    else:
        ranks = ranks_of(law._draw(min(_SAMPLES, _SAMPLED_NUMBERS // law.n), rng := np.random.default_rng(0)), rng)
    return Listed(ranks, np.ones(len(ranks), dtype=np.int64), len(ranks))


def affordable_panels(law: Coupled, work: float) -> Panels | None:
    """The grid for `work` operations at each point, or None for a copula that has to be sampled."""
    independent = law._coupling.independent
    if (not independent and 1000 * work > _QUADRATURE_BUDGET) or (panels := panels_of(law._joined)) is None:
        return None
    if not independent and work * panels.points > _QUADRATURE_BUDGET:
        return None
    limits.check("operations", 10 * work * panels.points, "The quadrature takes {} operations", SAMPLE_INSTEAD)
    return panels


def walked(law: Law, m: int, walk: Walk, widest: int, exact: bool) -> Measured | None:
    """The result of a walk over the chains of m sets, or None if the law's orders have to be listed.

    The walk gives probabilities with the rules along the last axis, and holds up to `widest` values in a level.
    """
    n, chains = law.n, (m + 1) ** law.n
    work, panels = min(n * n * widest // 2, 10**300), None
    markov = isinstance(law, Exponential | LoadSharing)
    if not markov and (not isinstance(law, Coupled) or (panels := affordable_panels(law, work)) is None):
        return None
    limits.check("tensor_entries", chains, "The walk over the working sets has {} places", SAMPLE_INSTEAD)
    if isinstance(law, Exponential | LoadSharing):
        limits.check_memory((widest + n * 2**n // 2 + chains) * (300 if exact else 32), "The walk", SAMPLE_INSTEAD)
        with Progress("Following the failures", n) as progress:
            values = walk(levels(n, m), _Jumps(law, exact, progress))[..., 0]
        if exact:
            values = np.frompyfunc(lambda x: Fraction(int(x.numerator), int(x.denominator)), 1, 1)(values)
        return Measured(values, 4 * n * EPSILON, "Markov chain on the working sets")
    assert panels is not None
    limits.check_memory(600 * (widest + 2**n) + 8 * n * chains, "The walk over the working sets", SAMPLE_INSTEAD)
    lattice = list(levels(n, m))

    def compute(table: Table) -> Array:
        total, carried = np.zeros(()), dict[int, Array]()
        for afresh, part in table.parts(widest, 2**18):
            carried = {} if afresh else carried
            total = total + walk(lattice, _Integrals(part, carried))
        return total

    return panels.integrate(compute)


class _Jumps:
    """A value is the probability of coming this way."""

    def __init__(self, law: Exponential | LoadSharing, exact: bool, progress: Progress) -> None:
        self.law, self.exact, self.progress = law, exact, progress
        self.working = np.array([2**law.n - 1], dtype=np.int32)

    def start(self) -> Array:
        return np.ones((1, 1), dtype=object if self.exact else float)

    def advance(self, k: int, level: Level, values: Array) -> tuple[Array, Array]:
        sets, place = np.unique(self.working, return_inverse=True)
        jumps = self.law._rates_in(sets, self.exact)
        jumps = jumps / jumps.sum(axis=1, keepdims=True)
        moved = np.zeros((len(level.codes), values.shape[1]), dtype=values.dtype)
        for i, (targets, sources) in enumerate(level.moves):
            moved[targets] += values[sources] * jumps[place[sources], i][:, None]
        self.working = level.working
        self.progress.advance()
        return moved, moved[..., None]


class _Integrals:
    """A value is a function of time: the probability that the failed components have come this way by then.

    It leaves out the working components, which enter only by outliving the latest failure. `carried` holds each
    level's values at the end of the panels before these.
    """

    def __init__(self, table: Table, carried: dict[int, Any]) -> None:
        self.table, self.carried = table, carried
        self.outliving = weighed_states(np.stack([np.ones_like(table.working), table.working], axis=1))
        self.outliving *= table.integral[-1]

    def start(self) -> Array:
        return np.ones((1, 1, *self.table.failed.shape[1:]))

    def advance(self, k: int, level: Level, values: Array) -> tuple[Array, Array]:
        table, density = self.table, np.zeros((len(level.codes), *values.shape[1:]))
        for own, (targets, sources) in zip(table.density, level.moves, strict=True):
            moving = values.take(sources, axis=0)
            moving *= own
            moving += density.take(targets, axis=0)
            density[targets] = moving
        self.carried[k], moved = table.accumulated(density, self.carried.get(k, 0))
        return moved, np.einsum("rcfpt,rfpt->rcf", density, self.outliving[level.working]) @ table.weights.T
