"""The laws and systems on which Marichal et al. are checked, and the paper's probabilities by their definitions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from math import prod
from typing import Any

import mssig as ms
from mssig.papers.definitions import Order, State, fatal_failure, states
from mssig.papers.evidence import Family

__all__ = [
    "GRID",
    "TIMES",
    "Orders",
    "Rows",
    "dependent_laws",
    "even_orders",
    "joint_signature",
    "joint_tail",
    "pairs",
    "quality",
    "semicoherent",
    "tail_by_quality",
    "uniform",
]

# Every table of lifetimes here holds whole numbers, so these times meet all its states but the last.
TIMES = (0.5, 1.5, 2.5)
GRID = "at t1 and t2 in {0.5, 1.5, 2.5}"


@dataclass(frozen=True, eq=False, repr=False)
class Orders:
    """A law of the library's, beside the probability of each order of failure, worked out here."""

    name: str
    law: Any
    chances: Mapping[Order, Fraction]

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Rows:
    """Equally likely vectors of the lifetimes of the components 1..n."""

    rows: tuple[tuple[int, ...], ...]

    def law(self) -> ms.Empirical:
        return ms.Empirical(self.rows)

    def joint_reliability(self, structures: Sequence[Callable[[State], Any]], times: Sequence[float]) -> Fraction:
        """The probability that each structure works at its own time."""
        pairs = list(zip(structures, times, strict=True))
        return Fraction(sum(all(works(_state(row, t)) for works, t in pairs) for row in self.rows), len(self.rows))

    def order_statistics(self, failures: Sequence[int], times: Sequence[float]) -> Fraction:
        """The probability that each failure, by number, comes after its own time."""
        pairs = list(zip(failures, times, strict=True))
        return Fraction(sum(all(sorted(row)[k - 1] > t for k, t in pairs) for row in self.rows), len(self.rows))


def _state(row: tuple[int, ...], t: float) -> State:
    return frozenset(i for i, life in enumerate(row, 1) if life > t)


def even_orders() -> Rows:
    """Four lifetimes that are not exchangeable, though their states at any two times are."""
    return Rows(
        tuple(row for row in permutations((1, 2, 3, 4)) if sum(a > b for a, b in combinations(row, 2)) % 2 == 0)
    )


def _by_rates(name: str, law: Any, rate: Callable[[Any, State], Any]) -> Orders:
    """The next to fail is each working component with a probability in proportion to its rate."""

    def step(rest: Order) -> Fraction:
        return Fraction(rate(rest[0], frozenset(rest)), sum(rate(c, frozenset(rest)) for c in rest))

    orders = permutations(law.components)
    return Orders(name, law, {order: Fraction(prod(step(order[k:]) for k in range(len(order)))) for order in orders})


@cache
def uniform(n: int) -> Orders:
    """I.i.d. lifetimes."""
    return _by_rates("i.i.d. exponentials", ms.Exponential([1] * n), lambda c, working: 1)


@cache
def dependent_laws(n: int) -> list[Orders]:
    """Three laws that are not exchangeable, each of which takes a route of its own through the library."""

    def shared(component: int, working: State) -> int:
        return component + sum(working)

    orders = list(permutations(range(1, n + 1)))
    skewed = {order: Fraction(i, sum(range(len(orders)))) for i, order in enumerate(orders) if i}
    return [
        _by_rates("exponentials of rates 1..n", ms.Exponential(list(range(1, n + 1))), lambda c, working: c),
        _by_rates("load sharing", ms.LoadSharing(shared, n), shared),
        Orders("a skewed law of the order", ms.FailureOrder(skewed), skewed),
    ]


@cache
def semicoherent() -> list[ms.System]:
    """Every semicoherent system on the components 1, 2, 3."""
    sets = states((1, 2, 3))[1:]
    lists = (paths for size in (1, 2, 3) for paths in combinations(sets, size))
    antichains = (paths for paths in lists if not any(a < b for a, b in combinations(paths, 2)))
    return [ms.System.from_paths(paths, components=3) for paths in antichains]


@cache
def pairs() -> Family:
    """Cases of two systems and a law."""
    fours = list(ms.coherent_systems(4))
    systems = [*product(semicoherent(), repeat=2), *zip(fours, reversed(fours), strict=True)]
    return Family(
        f"every pair of semicoherent systems on 3 components and {len(fours)} coherent pairs on 4, under unequal "
        "exponentials, load sharing and a skewed law of the order in turn",
        [(a, b, dependent_laws(a.n)[i % 3]) for i, (a, b) in enumerate(systems)],
    )


@cache
def quality(law: Orders, *sets: State) -> Fraction:
    """The probability that each of the sets outlives the components outside it."""
    n = len(law.law.components)
    orders = (order for order in law.chances if all(last == set(order[n - len(last) :]) for last in sets))
    return sum((law.chances[order] for order in orders), Fraction(0))


def _by_fatal_failures(
    structures: Sequence[Callable[[State], Any]], law: Orders, start: int, meets: Callable[[int, int], bool]
) -> list[Fraction]:
    fatal = [([fatal_failure(works, order) for works in structures], chance) for order, chance in law.chances.items()]
    places = product(range(start, len(law.law.components) + 1), repeat=len(structures))
    return [sum((chance for failures, chance in fatal if all(map(meets, failures, ks))), Fraction(0)) for ks in places]


def joint_signature(structures: Sequence[Callable[[State], Any]], law: Orders) -> list[Fraction]:
    """Pr(T_j = T_{k_j:n} for all j) over k_j = 1..n, row by row."""
    return _by_fatal_failures(structures, law, 1, int.__eq__)


def joint_tail(structures: Sequence[Callable[[State], Any]], law: Orders) -> list[Fraction]:
    """Pr(T_j > T_{k_j:n} for all j) over k_j = 0..n, row by row."""
    return _by_fatal_failures(structures, law, 0, int.__gt__)


def tail_by_quality(systems: Sequence[ms.System], q: Callable[..., Fraction]) -> list[Fraction]:
    """The right side of equation (3), row by row."""
    n = systems[0].n
    tail = dict.fromkeys(product(range(n + 1), repeat=len(systems)), Fraction(0))
    for sets in product(*(filter(system, states(system.components)) for system in systems)):
        tail[tuple(n - len(working) for working in sets)] += q(*sets)
    return list(tail.values())
