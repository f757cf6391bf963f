"""Estimates of signatures from random failure orders, for systems past exact reach."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.rationals import as_whole
from mssig.seeds import reportable_seed
from mssig.signatures.arrays import failure_dims, indexed
from mssig.signatures.estimates.sampling import proportions, tally
from mssig.signatures.types import Types, check_table, read_types
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.system import System, source_of

__all__ = ["estimate_joint_signature", "estimate_signature", "estimate_survival_signature"]

_SAMPLES = 10_000


def estimate_signature(
    system: System | MultistateSystem, *, samples: int = _SAMPLES, seed: Any = None, executor: Executor | None = None
) -> xr.Dataset:
    """An estimate of `signature`, from failure orders drawn at random. No decision diagram is needed.

    One order costs a union-find pass over a network, or about log2(n) evaluations of any other structure.

    Parameters
    ----------
    samples
        The number of failure orders.
    seed
        A whole number. It gives the same result with any executor. A fresh one is recorded in ``attrs``.
    executor
        Any `concurrent.futures.Executor`, over which batches of samples are spread.

    Returns
    -------
    A `Dataset` with the share of the samples, `estimate`, and its `standard_error`. That is Agresti and Coull's,
    which counts two more hits and two more misses, so an entry that was never seen does not look certain.

    Examples
    --------
    >>> result = ms.estimate_signature(ms.bridge(), samples=100_000, seed=1)
    >>> result.estimate.values.round(1).tolist()
    [0.0, 0.2, 0.6, 0.2, 0.0]
    """
    levels, samples, seed = binary_systems([system]), as_whole(samples, "samples"), reportable_seed(seed)
    m, n = len(levels), levels[0].n
    counts = tally(partial(_each_failure, levels), m * n, samples, _width(levels), seed, executor)
    return proportions(_by_level(system, counts.reshape(m, n), ["k"], 1, "signature"), samples, seed)


def estimate_joint_signature(
    *systems: System | MultistateSystem, samples: int = _SAMPLES, seed: Any = None, executor: Executor | None = None
) -> xr.Dataset:
    """An estimate of `joint_signature`. The options and the result are as in `estimate_signature`.

    Examples
    --------
    >>> result = ms.estimate_joint_signature(ms.series(2), ms.parallel(2), seed=1)
    >>> result.estimate.values.tolist()
    [[0.0, 1.0], [0.0, 0.0]]
    """
    levels, samples, seed = binary_systems(systems), as_whole(samples, "samples"), reportable_seed(seed)
    m, n, instead = len(levels), levels[0].n, "estimate the systems in pairs"
    limits.check("tensor_entries", max(n, 2) ** m, f"The joint signature of {m} systems has {{}} entries", instead)
    limits.check_memory(48 * n**m, "The joint signature", instead)
    counts = tally(partial(_joint_failure, levels), n**m, samples, _width(levels), seed, executor)
    return proportions(indexed(counts.reshape((n,) * m), failure_dims(m), 1, "joint_signature"), samples, seed)


def estimate_survival_signature(
    system: AnySystem,
    *,
    types: Types | None = None,
    samples: int = _SAMPLES,
    seed: Any = None,
    executor: Executor | None = None,
) -> xr.Dataset:
    """An estimate of `survival_signature`. The options and the result are as in `estimate_signature`.

    A sample is one failure order for each type, and it serves every entry. It costs as much as one sample of a
    signature for each combination of the counts of the types other than the largest.

    Examples
    --------
    >>> result = ms.estimate_survival_signature(ms.bridge(), samples=100_000, seed=1)
    >>> result.estimate.values.round(1).tolist()
    [0.0, 0.0, 0.2, 0.8, 1.0, 1.0]
    """
    levels = binary_systems([without_links(system)])
    samples, seed, components = as_whole(samples, "samples"), reportable_seed(seed), levels[0].components
    reserved = ["estimate", "standard_error", *(["level"] if isinstance(system, MultistateSystem) else [])]
    groups = read_types(types, components, reserved)
    check_table(groups, len(levels), 64)
    row = {label: i for i, label in enumerate(components)}
    rows = [np.array([row[label] for label in members], dtype=np.intp) for members in groups.values()]
    largest = int(np.argmax([len(own) for own in rows]))
    rows.append(rows.pop(largest))
    links = np.array(list(system.links.values()), dtype=float) if isinstance(system, ProbabilisticSystem) else None
    shape = [len(levels), *(len(own) + 1 for own in rows)]
    width = _width(levels) * prod(shape[1:-1])
    limits.check("operations", width * samples, "The samples take {} operations", "use fewer types or samples")
    first = tally(partial(_first_working, levels, rows, links), prod(shape), samples, width, seed, executor)
    counts = np.moveaxis(first.reshape(shape).cumsum(axis=-1), -1, largest + 1)
    return proportions(_by_level(system, counts, list(groups), 0, "survival_signature"), samples, seed)


def _by_level(system: object, counts: Array, dims: Sequence[str], first: int, name: str) -> xr.DataArray:
    if not isinstance(system, MultistateSystem):
        return indexed(counts[0], dims, first, name)
    return indexed(counts, ["level", *dims], first, name).assign_coords(level=np.arange(1, system.m + 1))


def _width(levels: list[System]) -> int:
    """The numbers that one sample holds: one for each component, and a byte for each gate of a formula."""
    return levels[0].n + max(len(getattr(source_of(level), "gates", ())) for level in levels) // 32


def _orders(generator: np.random.Generator, size: int, n: int) -> Array:
    """Random permutations of 1..n, one to a column."""
    return generator.permuted(np.broadcast_to(np.arange(1, n + 1), (size, n)), axis=1).astype(np.int32).T


def _endurance(levels: list[System], lives: Array) -> Array:
    """How long each system lasts, where row i of `lives` is component i."""
    row = {label: i for i, label in enumerate(levels[0].components)}
    sources = [source_of(level) for level in levels]
    return np.stack([source.endurance(lives[[row[label] for label in source.variables]]) for source in sources])


def _each_failure(levels: list[System], generator: np.random.Generator, size: int) -> tuple[Array, Array]:
    failures = _endurance(levels, _orders(generator, size, levels[0].n)) - 1
    return np.unique(failures + levels[0].n * np.arange(len(levels))[:, None], return_counts=True)


def _joint_failure(levels: list[System], generator: np.random.Generator, size: int) -> tuple[Array, Array]:
    failures = _endurance(levels, _orders(generator, size, levels[0].n)) - 1
    return np.unique(np.ravel_multi_index(tuple(failures), (levels[0].n,) * len(levels)), return_counts=True)


def _first_working(
    levels: list[System], rows: list[Array], links: Array | None, generator: np.random.Generator, size: int
) -> tuple[Array, Array]:
    """For all counts of the other types, the fewest working components of the last type that are enough."""
    n, (*others, last) = levels[0].n, rows
    ranks = np.empty((n, size), dtype=np.int32)
    for own in rows:
        ranks[own] = _orders(generator, size, len(own))
    linked = True if links is None else generator.random((n, size)) < links[:, None]
    shape, forever = [len(own) + 1 for own in others], len(last) + 1
    combinations, step, found = prod(shape), max(1, 2**20 // (n * size)), []
    for start in range(0, combinations, step):
        cases = np.arange(start, min(start + step, combinations))
        lives = np.repeat(ranks[:, None], len(cases), axis=1)
        for own, counts in zip(others, np.unravel_index(cases, shape) if others else (), strict=True):
            lives[own] = forever * (lives[own] <= counts[:, None])
        lives *= np.broadcast_to(linked, (n, size))[:, None]
        lasted = _endurance(levels, lives.reshape(n, -1)).reshape(len(levels), len(cases), size)
        lines = np.arange(len(levels))[:, None] * combinations + cases
        found.append((lines[..., None] * forever + forever - lasted)[lasted > 0])
    return np.unique(np.concatenate(found), return_counts=True)
