"""Probability signatures: the law of the failure numbers under any law of the lifetimes, without the q tensor."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import comb
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import Measured
from mssig.diagrams.diagram import TRUE, Array, Diagram
from mssig.lifetimes.failure_orders.time_grid import Table
from mssig.lifetimes.failure_orders.walk import Steps, affordable_panels, check_rational, listed_orders, walked
from mssig.lifetimes.law import Law, diagrams_on
from mssig.lifetimes.laws.coupled import Coupled
from mssig.lifetimes.laws.exponential import Exponential
from mssig.lifetimes.laws.given import as_law
from mssig.lifetimes.working_sets import Level, rows_of, system_lifetimes, truth_table
from mssig.signatures.arrays import indexed
from mssig.signatures.conversion import tail_sums
from mssig.systems.system import System

__all__ = ["probability_signature"]

_WALKED = 14  # exponential components, up to which the walk over all sets is quicker than quadrature


def probability_signature(
    systems: Sequence[System],
    lifetimes: Any,
    *,
    tail: bool,
    exact: bool,
    dims: Sequence[str],
    structural: Callable[..., xr.DataArray],
) -> xr.DataArray:
    """What one of the four signature functions, `structural`, becomes under a law. The systems share components."""
    law = as_law(lifetimes, systems[0].components)
    name = "tail_signature" if tail else "signature"
    if list(dims) != ["k"]:
        name = f"joint_{name}"
    if law.exchangeable:
        widened = systems if law.n == systems[0].n else [system.with_components(law.components) for system in systems]
        return structural(*widened, exact=exact)
    if exact:
        check_rational(law)
    limits.check("tensor_entries", (law.n + 1) ** len(systems), "The joint signature has {} entries", None)
    diagrams = diagrams_on(law, systems)
    if (masses := _computed(law, diagrams, exact)) is None:
        listed = listed_orders(law)
        totals = np.zeros((law.n,) * len(systems), dtype=listed.weights.dtype)
        numbers = tuple(
            system_lifetimes(diagram, listed.ranks, rows_of(law.components, diagram)) for diagram in diagrams
        )
        np.add.at(totals, numbers, listed.weights)
        result = listed.probabilities(tail_sums(totals) if tail else totals, exact)
    elif tail:
        sums = tail_sums(masses.values)
        if not exact:  # The masses add up to 1 but for their errors, so a certain event should come out as 1.
            sums /= sums.flat[0]
        result = replace(masses, values=sums, error=masses.error * max(np.count_nonzero(masses.values), 1))
    else:
        result = masses
    return indexed(result.values, dims, 0 if tail else 1, name, **result.attrs)


def _computed(law: Law, diagrams: list[Diagram], exact: bool) -> Measured | None:
    """The masses by a walk or by quadrature; None if the orders have to be listed."""
    n, m = law.n, len(diagrams)
    if m == 1 and isinstance(law, Coupled) and not exact and not (isinstance(law, Exponential) and n <= _WALKED):
        panels = affordable_panels(law, 3 * diagrams[0].size * (n + 1))
        if panels is None:
            return None
        masses = panels.integrate(partial(_sweep, diagrams[0], rows_of(law.components, diagrams[0])))
        return replace(masses, values=masses.values * _possible(diagrams[0]))
    down: list[Any] = []

    def walk(lattice: Iterable[Level], steps: Steps) -> Array:
        if not down:
            down.append(
                sum(~truth_table(d, rows_of(law.components, d)) * np.int32(1 << j) for j, d in enumerate(diagrams))
            )
        return _walk(down[0], n, m, lattice, steps)

    widest = max(comb(n, k) * _histories(diagrams, k) for k in (n // 2, (n + 1) // 2, 2 * n // 3))
    return walked(law, 1, walk, widest, exact)


def _histories(diagrams: list[Diagram], k: int) -> int:
    """A bound on the number of ways in which some of the systems, but not all, can have failed by failure k."""
    ways = np.array([_possible(diagram)[:k].sum() for diagram in diagrams], dtype=object)
    return int((ways + 1).prod() - ways.prod())


def _possible(diagram: Diagram) -> Array:
    """Whether failure number k can fail the system: from the size of its smallest cut to n less its smallest path."""
    n, fewest = len(diagram.layers), []
    for own in diagram.dual(), diagram:
        sizes = np.array([n + 1, 0])
        for low, high in reversed(own.layers):
            sizes = np.minimum(sizes[low], sizes[high] + 1)
        fewest.append(sizes[own.root])
    return (np.arange(1, n + 1) >= fewest[0]) & (np.arange(n) <= n - fewest[1])


def _walk(down: Array, n: int, m: int, lattice: Iterable[Level], steps: Steps) -> Array:
    """Follow the failures, with a column for each history: the number at which each system failed, or 0.

    `down` holds, for every working set, the mask of the systems that are failed with it.
    """
    values, histories, masses = steps.start(), [(0,) * m], None
    for k, level in enumerate(lattice, 1):
        values, reached = steps.advance(k, level, values)
        if masses is None:
            masses = np.full((*[n] * m, reached.shape[-1]), Fraction(0) if reached.dtype == object else 0.0)
        patterns, kept = down[level.working], []
        for pattern in np.unique(patterns).tolist():
            rows = np.flatnonzero(patterns == pattern)
            for column, history in enumerate(histories):
                if any(number and not pattern >> j & 1 for j, number in enumerate(history)):
                    continue
                extended = tuple(number or k * (pattern >> j & 1) for j, number in enumerate(history))
                if all(extended):
                    masses[tuple(number - 1 for number in extended)] = reached[rows, column].sum(axis=0)
                else:
                    kept.append((extended, rows, column))
        if not kept:
            break
        histories, sorted_values = [], np.zeros((len(values), len(kept), *values.shape[2:]), dtype=values.dtype)
        for place, (history, rows, column) in enumerate(kept):
            histories.append(history)
            sorted_values[rows, place] = values[rows, column]
        values = sorted_values
    assert masses is not None
    return masses


def _sweep(diagram: Diagram, rows: list[int], table: Table) -> Array:
    """The masses for independent lifetimes, from the tail: an integral over the time of failure number k.

    A node has two rows over the number of failed components: the probability of working, and the density of
    working just after one of those failures.
    """
    n = len(rows)
    limits.check_memory(80 * diagram.width * n * table.failed.shape[-1], "The sweep over time")
    tail = np.zeros((n + 1, len(table.weights)))
    for _, part in table.parts(diagram.width * n, 2**16):
        values = np.zeros((2, 2, 1, *part.failed.shape[1:]))
        values[TRUE, 0] = 1
        for (low, high), i in zip(reversed(diagram.layers), reversed(rows), strict=True):
            moved = np.zeros((len(low), 2, values.shape[2] + 1, *values.shape[3:]))
            np.multiply(values[high], part.working[i], out=moved[:, :, :-1])
            failing = values[low]
            moved[:, 1, 1:] += failing[:, 0] * part.density[i]
            failing *= part.failed[i]
            moved[:, :, 1:] += failing
            values = moved
        tail += part.total(values[diagram.root, 1])
    tail[0] = 1
    return tail[:-1] - tail[1:]
