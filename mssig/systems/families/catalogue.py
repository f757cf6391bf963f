"""Every coherent system of a small order, and every tuple of systems on shared components, up to relabelling.

A structure is held as its truth table in one 64-bit word: bit s is its state when the working set is the binary
number s. The least table among all the relabellings stands for them.
"""

from collections.abc import Iterator
from functools import cache, reduce

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import TooLargeError
from mssig.rationals import as_whole
from mssig.systems.system import System

__all__ = [
    "LARGEST_ORDER",
    "LARGEST_SHARED_ORDER",
    "catalogue_counts",
    "catalogue_paths",
    "catalogue_tables",
    "coherent_systems",
    "shared_tuples",
    "system_of_table",
]

LARGEST_ORDER = 6
LARGEST_SHARED_ORDER = 5  # order 6 has 7.8 million structures, and so some 10^11 classes of pairs


def coherent_systems(n: int) -> tuple[System, ...]:
    r"""The coherent systems on the components 1..n, one for each class under relabelling, for n up to 6.

    A system is coherent when every component is relevant:

    .. math:: \text{for each } i \text{ there is an } A \text{ with } \phi(A \cup \{i\}) > \phi(A).

    Parameters
    ----------
    n : int
        The order, from 1 to 6.

    Returns
    -------
    tuple of System
        The 1, 2, 5, 20, 180 or 16,143 systems, in order of their number of path sets: series first, parallel last.

    Raises
    ------
    TooLargeError
        If n is above 6.

    Notes
    -----
    They are generated, not stored: monotone truth tables of order n - 1 are joined in pairs, and each result is taken
    through all n! relabellings.

    References
    ----------
    Navarro, J. and Rubio, R. (2010). Computations of signatures of coherent systems with five components.
    *Communications in Statistics – Simulation and Computation* 39, 68–84.

    Examples
    --------
    >>> [len(ms.coherent_systems(n)) for n in range(1, 6)]
    [1, 2, 5, 20, 180]
    >>> ms.coherent_systems(3)[1]
    ms.System.from_paths([[1, 2], [1, 3]])
    """
    return tuple(map(System.from_paths, catalogue_paths(n)))


def catalogue_paths(n: int) -> list[list[list[int]]]:
    """The minimal path sets of each system of the catalogue, shortest first."""
    n = _as_order(n)
    return [_minimal_paths(table, n) for table in catalogue_tables(n).tolist()]


def system_of_table(table: int, n: int) -> System:
    """The system on the components 1..n that has this truth table."""
    return System.from_paths(_minimal_paths(table, n), components=n)


def shared_tuples(n: int, m: int, *, nested: bool) -> Iterator[tuple[tuple[int, ...], list[int]]]:
    """The tuples of m semicoherent systems on the components 1..n, each component relevant to one of them.

    One tuple stands for each class under a common relabelling. They come in groups of truth tables: the first m - 1
    systems, and every last one that goes with them. If `nested`, each system is strictly below the one before.
    """
    tables = np.unique(_monotone(n))[1:-1]  # without the two constants
    images = np.searchsorted(tables, np.stack(list(_relabellings(tables, n))))  # axes: relabelling, table
    # For each table, the mask of its relevant components.
    relevant = np.sum([np.where(_critical_sets(tables, i, n), 1 << i, 0) for i in range(n)], axis=0)

    def extended(
        first: tuple[int, ...], symmetries: Array, covered: int
    ) -> Iterator[tuple[tuple[int, ...], list[int]]]:
        # Only the relabellings that keep the systems so far are still free, and they make the next one least.
        allowed = symmetries.min(axis=0) == np.arange(len(tables))
        if nested and first:
            allowed &= (tables | first[-1] == first[-1]) & (tables != first[-1])
        if len(first) == m - 1:
            yield first, tables[allowed & (relevant | covered == 2**n - 1)].tolist()
            return
        for j in np.flatnonzero(allowed):
            keeping = symmetries[symmetries[:, j] == j]
            yield from extended((*first, int(tables[j])), keeping, covered | int(relevant[j]))

    return extended((), images, 0)


def catalogue_counts(n: int) -> Array:
    """The path counts of the catalogue: a row for each system, over the sizes 0..n."""
    n = _as_order(n)
    of_size = [sum(1 << s for s in range(1 << n) if s.bit_count() == size) for size in range(n + 1)]
    return np.bitwise_count(catalogue_tables(n)[:, None] & np.array(of_size, dtype=np.uint64))


def _as_order(n: int) -> int:
    if (n := as_whole(n, "The order n")) > LARGEST_ORDER:
        raise TooLargeError(
            f"The catalogue ends at order {LARGEST_ORDER}, a limit that cannot be raised: order {n} has hundreds of "
            "millions of systems or more. Draw some at random with mssig.testing.coherent_systems."
        )
    return n


@cache
def catalogue_tables(n: int) -> Array:
    """The truth tables of the catalogue."""
    # Some relabelling makes the last component the most often critical, and the structure with it working least.
    smaller = _monotone(n - 1)
    tables = _joined(smaller, _least_relabellings(smaller, n - 1), n)
    critical = np.array([np.bitwise_count(_critical_sets(tables, i, n)) for i in range(n)])
    coherent = critical.all(axis=0)  # axes: component, table
    last_is_most_critical = critical[-1] == critical.max(axis=0)
    tables = _least_relabellings(tables[coherent & last_is_most_critical], n)
    return tables[np.argsort(np.bitwise_count(tables), kind="stable")]


def _monotone(n: int) -> Array:
    """All the monotone functions of n variables, constants included."""
    tables = np.array([0, 1], dtype=np.uint64)
    for size in range(1, n + 1):
        tables = _joined(tables, tables, size)
    return tables


def _joined(failed: Array, working: Array, n: int) -> Array:
    """The monotone functions that are one of `failed` with component n failed and one of `working` otherwise."""
    low, high = np.nonzero((failed[:, None] & ~working) == 0)
    return failed[low] | (working[high] << 2 ** (n - 1))


def _minimal_paths(table: int, n: int) -> list[list[int]]:
    minimal = table
    for i in range(n):
        # A path set with component i + 1 is not minimal if it is a path set without it.
        minimal &= ~((table & _without(i, n)) << (1 << i))
    return [members for s, members in _sets_shortest_first(n) if minimal >> s & 1]


@cache
def _sets_shortest_first(n: int) -> list[tuple[int, list[int]]]:
    sets = [(s, [i + 1 for i in range(n) if s >> i & 1]) for s in range(1 << n)]
    return sorted(sets, key=lambda entry: (len(entry[1]), entry[1]))


def _critical_sets(tables: Array, i: int, n: int) -> Array:
    """The tables of the working sets at which component i + 1 would change the state."""
    return (tables ^ (tables >> (1 << i))) & _without(i, n)


def _least_relabellings(tables: Array, n: int) -> Array:
    return np.unique(reduce(np.minimum, _relabellings(tables, n)))


def _relabellings(tables: Array, n: int) -> Iterator[Array]:
    """The tables under each of the n! relabellings."""
    yield tables
    only_first = [_without(i + 1, n) & ~_without(i, n) for i in range(n - 1)]
    for i in _plain_changes(n):
        moved = (tables ^ (tables >> (1 << i))) & only_first[i]
        tables = tables ^ moved ^ (moved << (1 << i))
        yield tables


def _plain_changes(n: int) -> Iterator[int]:
    """The swaps of places i and i + 1 that go through all n! orders (Steinhaus, Johnson and Trotter)."""
    if n < 2:
        return
    sweep = range(n - 2, -1, -1)
    yield from sweep
    for inner in _plain_changes(n - 1):
        # After a sweep downwards the last item stands first, and the others have moved up one place.
        yield inner + 1 if sweep.step < 0 else inner
        sweep = sweep[::-1]
        yield from sweep


@cache
def _without(i: int, n: int) -> int:
    """The table of the working sets that lack component i + 1."""
    return sum(1 << s for s in range(1 << n) if not s >> i & 1)
