"""Seeded tallies of random samples, spread over an executor."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from math import ceil
from typing import TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import Measured, standard_errors
from mssig.diagrams.diagram import Array
from mssig.executors import check_sendable, results_of
from mssig.progress import Progress

__all__ = ["BATCH_NUMBERS", "Sampler", "proportions", "tally"]

#: Draws so many samples, and gives the flat positions in a table that they hit, with how often.
Sampler: TypeAlias = Callable[[np.random.Generator, int], tuple[Array, Array]]

# The sizes of the batches decide which samples a seed gives, so a change to these three changes seeded results.
_BATCHES = 128  # enough for a smooth progress bar and for many workers
_SMALLEST_BATCH = 256  # samples, so that numpy's cost for each call is shared among many
BATCH_NUMBERS = 2**20  # held at once, which keeps each array of a batch to a few megabytes


@dataclass(frozen=True)
class _Batch:
    """Some samples, with a random stream that depends only on the seed and on the batch's number."""

    sampler: Sampler
    seed: int
    number: int
    size: int

    def draw(self) -> tuple[Array, Array]:
        stream = np.random.SeedSequence(self.seed, spawn_key=(self.number,))
        return self.sampler(np.random.default_rng(stream), self.size)


def tally(sampler: Sampler, entries: int, samples: int, width: int, seed: int, executor: Executor | None) -> Array:
    """How often each of the entries is hit by samples that take `width` numbers each.

    The batches and their random streams depend on these arguments alone, and never on the executor.
    """
    wanted = max(_SMALLEST_BATCH, ceil(samples / _BATCHES))
    fitting = max(1, BATCH_NUMBERS // width)
    size = min(wanted, fitting)
    starts = range(0, samples, size)
    batches = (_Batch(sampler, seed, number, min(size, samples - start)) for number, start in enumerate(starts))
    if executor is None:
        results = (batch.draw() for batch in batches)
    else:
        check_sendable(sampler, executor, "The system")
        results = results_of((batch.draw for batch in batches), executor)

    counts = np.zeros(entries, dtype=np.int64)
    with Progress("Sampling", ceil(samples / size)) as progress, closing(results):
        for positions, hits in results:
            counts[positions] += hits
            progress.advance()
    return counts


def proportions(counts: xr.DataArray, samples: int, seed: int) -> xr.Dataset:
    """Shares of the samples, with their standard errors."""
    estimate = counts / samples
    # Each entry's standard error is a variable of the result, so the attributes state none.
    attrs = Measured(estimate.values, None, "sampled failure orders", samples, {"seed": seed}).attrs
    variables = {"estimate": estimate.assign_attrs(attrs), "standard_error": standard_errors(estimate, samples)}
    return xr.Dataset(variables, attrs={"quantity": counts.name, **attrs})
