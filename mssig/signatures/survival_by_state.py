"""The survival signature of components with several states."""

from collections.abc import Iterator
from concurrent.futures import Executor
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, product
from math import factorial, nan, prod

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.counting import count_by_kind
from mssig.errors import InputError
from mssig.labels import Label
from mssig.signatures.arrays import labelled
from mssig.signatures.types import Types, read_types
from mssig.spelling import at_the_command
from mssig.systems.multistate import MultistateSystem, structure_of
from mssig.systems.states.structure import Structure
from mssig.systems.states.vectors import indicator

__all__ = ["survival_signature_by_state"]

_ENTRY_BYTES = 200  # a count and a Fraction
_MOST_AXES = 30  # numpy broadcasts over at most 32


def survival_signature_by_state(
    system: object, types: Types | None, exact: bool | None, executor: Executor | None
) -> xr.DataArray:
    """The share of the vectors with ``φ >= j``, among those with so many of each type in a state of at least 1, 2, ...

    Counts that rise with the state belong to no vector, and their entries are NaN.
    """
    structure = structure_of(system)
    groups = read_types(types, tuple(structure.states))
    tops = {name: _common_top(structure, name, members) for name, members in groups.items()}
    axes = [(name, j) for name, top in tops.items() for j in range(1, top + 1)]
    shape = [len(groups[name]) + 1 for name, _ in axes]
    entries = structure.m * prod(shape)
    limits.check("tensor_entries", entries, "The survival signature has {} entries", "use fewer types")
    limits.check_memory(entries * _ENTRY_BYTES, "The survival signature", "use fewer types")
    if len(axes) > _MOST_AXES:
        raise InputError(f"The types have {len(axes)} states above 0 in all, and a table can have {_MOST_AXES}.")

    # The sweep counts the components in exactly each state above 0, on the axis of their type and that state.
    type_of = {label: name for name, members in groups.items() for label in members}
    kinds = [
        [None, *(axes.index((type_of[label], j)) for j in range(1, structure.states[label] + 1))]
        for label in structure.order
    ]
    counts = np.zeros((structure.m, *shape), dtype=object)
    for level, table in enumerate(counts, 1):
        found = count_by_kind(structure.level_diagram(level), kinds, len(axes), executor=executor)
        table[tuple(map(slice, found.shape))] = found

    shares = np.full(counts.shape, nan, dtype=object)
    for cell in product(*(_compositions(len(groups[name]), top) for name, top in tops.items())):
        at_least, exactly, ways = zip(*cell, strict=True)
        shares[:, *sum(at_least, ())] = [Fraction(count, prod(ways)) for count in counts[:, *sum(exactly, ())]]
    dims = [indicator(name, j) for name, j in axes]
    if exact is None or exact:
        measured = Measured(shares, None, "exact count")
    else:  # rounding moves a number below 1 by at most this
        measured = Measured(shares.astype(float), EPSILON / 4, "exact count, rounded")
    result = labelled(measured, ["level", *dims], 0, "survival_signature")
    if not isinstance(system, MultistateSystem):
        return result.isel(level=0, drop=True)
    return result.assign_coords(level=np.arange(1, structure.m + 1))


def _compositions(size: int, top: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], int]]:
    """How many of a type are in at least each state above 0, how many in exactly each, and in how many ways."""
    for at_least in combinations_with_replacement(range(size, -1, -1), top):
        exactly = tuple(more - fewer for more, fewer in pairwise([size, *at_least, 0]))
        yield at_least, exactly[1:], factorial(size) // prod(map(factorial, exactly))


def _common_top(structure: Structure, name: str, members: list[Label]) -> int:
    """The highest state of the components of a type. An empty type counts as binary."""
    example = {structure.states[label]: label for label in members}
    if len(example) > 1:
        (low, first), (high, second) = list(example.items())[:2]
        where = "under [types] in the model" if at_the_command() else "with ms.survival_signature(system, types={...})"
        raise InputError(
            f"The components of a type need the same states, but in {name!r}, {first!r} has 0..{low} and {second!r} "
            f"has 0..{high}. Put them in separate types, {where}."
        )
    return next(iter(example), 1)
