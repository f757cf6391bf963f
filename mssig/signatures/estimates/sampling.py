"""Seeded tallies of random samples, spread over an executor."""

import pickle
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import standard_errors
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.progress import Progress

__all__ = ["Sampler", "proportions", "tally"]

#: Draws so many samples, and gives the flat positions in a table that they hit, with how often.
Sampler: TypeAlias = Callable[[np.random.Generator, int], tuple[Array, Array]]

_BATCHES = 128  # enough for a smooth progress bar and for many workers
_BATCH_NUMBERS = 2**20
_IN_FLIGHT = 1024


def tally(sampler: Sampler, entries: int, samples: int, width: int, seed: int, executor: Executor | None) -> Array:
    """How often each of the entries is hit by samples that take `width` numbers each.

    The batches and their random streams depend on these arguments alone, and never on the executor.
    """
    batch = max(1, min(max(256, -(-samples // _BATCHES)), _BATCH_NUMBERS // width))
    tasks = ((sampler, seed, start // batch, min(batch, samples - start)) for start in range(0, samples, batch))
    if executor is None:
        results = (_batch(*task) for task in tasks)
    else:
        _check_executor(executor, sampler)
        results = _remotely(executor, tasks)
    counts = np.zeros(entries, dtype=np.int64)
    with Progress("Sampling", -(-samples // batch)) as progress:
        try:
            for positions, hits in results:
                counts[positions] += hits
                progress.advance()
        finally:
            results.close()
    return counts


def proportions(counts: xr.DataArray, samples: int, seed: int) -> xr.Dataset:
    """Shares of the samples, with their standard errors."""
    error = standard_errors(counts / samples, samples)
    attrs = {"method": "sampled failure orders", "exact": False, "samples": samples, "seed": seed}
    variables = {"estimate": (counts / samples).assign_attrs(attrs), "standard_error": error}
    return xr.Dataset(variables, attrs={"quantity": counts.name, **attrs})


def _batch(sampler: Sampler, seed: int, number: int, size: int) -> tuple[Array, Array]:
    return sampler(np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,))), size)


def _check_executor(executor: Executor, sampler: Sampler) -> None:
    if not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
            "For a Dask client, pass client.get_executor()."
        )
    if isinstance(executor, ProcessPoolExecutor):
        try:
            pickle.dumps(sampler)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"The system cannot be sent to another process ({error}). Define its function at the top level "
                "of a module, or use a ThreadPoolExecutor or Dask."
            ) from None


def _remotely(executor: Executor, tasks: Iterator[tuple[Sampler, int, int, int]]) -> Any:
    pending: deque[Future[tuple[Array, Array]]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(_batch, *task))
            if len(pending) >= _IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
