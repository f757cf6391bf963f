"""Random failure orders, and the entries of a signature that they hit.

Given its first arguments, each public function is a `Sampler`.
"""

from math import prod

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.signatures.estimates.sampling import BATCH_NUMBERS
from mssig.systems.system import System, source_of

__all__ = ["each_failure", "fewest_working", "joint_failure", "sample_width"]

_GATES_PER_NUMBER = 32  # a gate of a formula holds one byte, where a component holds about four numbers of 8 bytes


def sample_width(systems: list[System]) -> int:
    """The memory of one sample, in numbers: one for each component, and a little for each gate of a formula."""
    gates = max(len(getattr(source_of(system), "gates", ())) for system in systems)
    return systems[0].n + gates // _GATES_PER_NUMBER


def each_failure(systems: list[System], generator: np.random.Generator, size: int) -> tuple[Array, Array]:
    """Hits in a table over the system, and the number of the failure that fails it."""
    m = len(systems)
    n = systems[0].n
    failures = _lifetimes(systems, _orders(generator, size, n))
    positions = np.ravel_multi_index((np.arange(m)[:, None], failures - 1), (m, n))
    return np.unique(positions, return_counts=True)


def joint_failure(systems: list[System], generator: np.random.Generator, size: int) -> tuple[Array, Array]:
    """Hits in a table with an axis for each system, over the number of the failure that fails it."""
    n = systems[0].n
    failures = _lifetimes(systems, _orders(generator, size, n))
    positions = np.ravel_multi_index(tuple(failures - 1), (n,) * len(systems))
    return np.unique(positions, return_counts=True)


def fewest_working(
    systems: list[System], rows_by_type: list[Array], links: Array | None, generator: np.random.Generator, size: int
) -> tuple[Array, Array]:
    """Hits in a table over the system, the working number of each type but the last, and the fewest of the last type.

    The fewest are those with which the system works. Where no number is enough, a sample hits nothing.
    `links` holds the probability that each component's link works.
    """
    n = systems[0].n
    *other_types, last_type = rows_by_type
    ranks = np.empty((n, size), dtype=np.int32)  # Axes: component, sample. Each type has an order to itself.
    for rows in rows_by_type:
        ranks[rows] = _orders(generator, size, len(rows))
    linked = None if links is None else generator.random((n, size)) < links[:, None]

    # A case is a working number for each of the other types. That many of the type last for ever and the rest are
    # failed from the start, while the last type fails in its order. A system that is failed by failure number k
    # of the last type needs `forever - k` of it.
    forever = len(last_type) + 1
    shape = [len(rows) + 1 for rows in other_types]
    all_cases = prod(shape)
    cases_at_once = max(1, BATCH_NUMBERS // (n * size))
    positions = []
    for start in range(0, all_cases, cases_at_once):
        cases = np.arange(start, min(start + cases_at_once, all_cases))
        lives = np.repeat(ranks[:, None], len(cases), axis=1)  # Axes: component, case, sample.
        if other_types:
            for rows, working in zip(other_types, np.unravel_index(cases, shape), strict=True):
                lives[rows] = np.where(lives[rows] <= working[:, None], np.int32(forever), np.int32(0))
        if linked is not None:
            lives = np.where(linked[:, None], lives, 0)

        # Axes: system, case, sample.
        lasted = _lifetimes(systems, lives.reshape(n, -1)).reshape(len(systems), len(cases), size)
        needed = forever - lasted
        table_row = np.arange(len(systems))[:, None] * all_cases + cases
        position = table_row[..., None] * forever + needed
        positions.append(position[lasted > 0])
    return np.unique(np.concatenate(positions), return_counts=True)


def _orders(generator: np.random.Generator, size: int, n: int) -> Array:
    """Random permutations of 1..n. Axes: component, sample."""
    in_order = np.broadcast_to(np.arange(1, n + 1), (size, n))
    return generator.permuted(in_order, axis=1).astype(np.int32).T


def _lifetimes(systems: list[System], lives: Array) -> Array:
    """How long each system lasts, where row i of `lives` is component i. Axes: system, column of `lives`."""
    row = {label: i for i, label in enumerate(systems[0].components)}
    lifetimes = []
    for source in map(source_of, systems):
        rows = [row[label] for label in source.variables]
        lifetimes.append(source.endurance(lives[rows]))
    return np.stack(lifetimes)
