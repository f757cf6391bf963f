"""Reading a relative quality that a user gives, and checking that it is consistent."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import permutations
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label, as_labels, show_set
from mssig.lifetimes.failure_orders.relative_quality import labelled_sets
from mssig.lifetimes.working_sets import chain_sets, digit_sums
from mssig.rationals import as_fraction, is_exact

__all__ = ["read_quality"]

_TOLERANCE = 1e-8  # for floats, which come from rounding or from quadrature


def read_quality(q: Any, components: tuple[Label, ...], m: int) -> tuple[tuple[Label, ...], Array]:
    """The components of q, these first, and its value at the code of every chain of m sets."""
    limits.check("tensor_entries", (m + 1) ** len(components), "The relative quality has {} nested entries", None)
    axes, index, values = _entries(q, components, m)
    if len(axes) != m:
        raise InputError(
            f"q is a function of {len(axes)} sets, but there are {m} systems or levels. Give one for each."
        )
    components, masks = _masks(axes, components)
    limits.check("tensor_entries", (m + 1) ** len(components), "The relative quality has {} nested entries", None)
    quality = _Quality(components, m, _numbers(values))
    quality.fill([own[place] for own, place in zip(masks, index, strict=True)], dense=np.ndim(q) == m)
    quality.check_sums()
    quality.check_neighbours()
    return components, quality.chains


def _entries(q: Any, components: tuple[Label, ...], m: int) -> tuple[list[Sequence[Any]], Sequence[Array], Array]:
    """The sets along each axis, and the positions and values of the entries."""
    if isinstance(q, Mapping):
        keys = [(key,) if m == 1 else key for key in q]
        if not keys or not all(isinstance(key, tuple) and len(key) == m for key in keys):
            raise InputError(f"Each key of q must be a tuple of {m} sets, one for each system or level.")
        values = np.fromiter(q.values(), dtype=object)
        return list(zip(*keys, strict=True)), [np.arange(len(keys))] * m, values
    if isinstance(q, xr.DataArray) and q.ndim == 1 and hasattr(q.indexes.get(q.dims[0]), "levels"):
        index = q.indexes[q.dims[0]]
        return [list(level) for level in index.levels], index.codes, q.values
    if hasattr(q, "columns"):
        q = xr.DataArray(q)
    values = np.asarray(q, dtype=None if hasattr(q, "dtype") else object)
    if isinstance(q, xr.DataArray) and all(dim in q.coords for dim in q.dims):
        axes = [q[dim].values.tolist() for dim in q.dims]
    elif set(values.shape) == {2 ** len(components)}:
        axes = [labelled_sets(components)[0].tolist()] * values.ndim
    else:
        raise InputError(
            f"q must be a labelled relative quality, a mapping, or an array with {2 ** len(components)} sets on each "
            f"axis; it is a {type(q).__name__} of shape {values.shape}."
        )
    present = np.nonzero(values != 0)
    return axes, present, values[present]


def _masks(axes: list[Sequence[Any]], components: tuple[Label, ...]) -> tuple[tuple[Label, ...], list[Array]]:
    """All the components that the sets name, and the mask of each set. Labels are matched by their text."""
    known = dict(zip(*(array.tolist() for array in labelled_sets(components)), strict=True))
    bits = {str(label): 1 << i for i, label in enumerate(components)}

    def mask(members: Any) -> int:
        if not isinstance(members, str):
            names = [str(label) for label in as_labels(members, "A set of q")]
        elif members in known:
            return known[members]
        elif members.startswith("{") and members.endswith("}"):
            names = [name.strip() for name in members[1:-1].split(",") if name.strip()]
        else:
            raise InputError(f"A set of q is written like '{{1,3}}' or '{{}}', not {members!r}.")
        return sum(bits.setdefault(name, 1 << len(bits)) for name in dict.fromkeys(names))

    masks = [[mask(members) for members in axis] for axis in axes]
    limits.check("tensor_entries", 2 ** len(bits), "The components of q have {} sets", None)
    arrays = [np.array(own, dtype=np.int32) for own in masks]
    named = np.bitwise_or.reduce(np.concatenate(arrays))
    if missing := [label for i, label in enumerate(components) if not named >> i & 1]:
        raise InputError(f"q says nothing about the components {show_set(missing)}; every component needs a law.")
    return (*components, *list(bits)[len(components) :]), arrays


def _numbers(values: Array) -> Array:
    if values.dtype.kind == "f":
        return values.astype(float, copy=False)
    numbers = np.array([x if type(x) is Fraction else as_fraction(x, "An entry of q") for x in values], dtype=object)
    return numbers if all(map(is_exact, values)) else numbers.astype(float)


class _Quality:
    """The values by chain, and the conditions on them."""

    def __init__(self, components: tuple[Label, ...], m: int, values: Array) -> None:
        self.components, self.n, self.m, self.values = components, len(components), m, values
        self.slack = 0 if values.dtype == object else _TOLERANCE
        self.chains = np.zeros((m + 1) ** self.n, dtype=values.dtype)
        self.code_of_set = digit_sums((m + 1) ** np.arange(self.n)[:, None] * np.arange(2))
        self.sets = chain_sets(self.n, m)

    def fill(self, masks: list[Array], dense: bool) -> None:
        """Take the entries. Unless the tensor is dense, one order of the sets may stand for all."""
        values, slack = self.values, self.slack
        if len(bad := np.flatnonzero(~((values >= -slack) & (values <= 1 + slack)))):
            raise InputError(f"{self._at(own[bad[0]] for own in masks)} = {values[bad[0]]} is not a probability.")
        nested = np.ones(len(values), dtype=bool)
        for one, other in permutations(masks, 2):
            nested &= (one & other == one) | (one & other == other)
        if len(bad := np.flatnonzero(~nested & (values > slack))):
            raise InputError(
                f"{self._at(own[bad[0]] for own in masks)} = {values[bad[0]]}, but q is 0 unless the sets are nested."
            )
        if not nested.all():
            masks, values = [own[nested] for own in masks], values[nested]
        codes: Any = sum(self.code_of_set[own] for own in masks)
        np.maximum.at(self.chains, codes, values)
        expected = np.bincount(codes, minlength=len(self.chains)) if not dense else self._arrangements()
        agreeing = np.bincount(codes[abs(values - self.chains[codes]) <= slack], minlength=len(self.chains))
        if len(bad := np.flatnonzero((agreeing < expected) & (self.chains > slack))):
            raise InputError(
                f"q is not symmetric: {self._chain(bad[0])} is {self.chains[bad[0]]} with the sets in one order, and "
                "less in another."
            )

    def check_sums(self) -> None:
        """Exactly one set of each size is the working set at some time."""
        n, m = self.n, self.m
        if abs(self.chains[-1] - 1) > self.slack:
            raise InputError(f"{self._chain(-1)} is {self.chains[-1]}, but q is 1 at the full set.")
        # A chain of m - 1 sets, in base m, has the same value as the chain that puts the full set before them.
        longer = digit_sums((m + 1) ** np.arange(n)[:, None] * np.arange(1, m + 1))
        sizes = [np.bitwise_count(own[longer]) for own in self.sets] + [np.zeros(len(longer), dtype=int)]
        digits = np.arange(m + 1)
        for j in range(m):
            others = digit_sums(m ** np.arange(n)[:, None] * (digits - (digits > j)))
            sums = np.zeros((len(longer), n + 1), dtype=self.chains.dtype)
            np.add.at(sums, (others, np.bitwise_count(self.sets[j])), self.chains)
            between = (np.arange(n + 1) <= sizes[j][:, None]) & (np.arange(n + 1) >= sizes[j + 1][:, None])
            if len(bad := np.argwhere(between & (abs(sums - self.chains[longer, None]) > self.slack))):
                code, size = longer[bad[0, 0]], bad[0, 1]
                rest = [own[code] for own in self.sets[1:]]
                raise InputError(
                    f"q is not consistent: the sum of {self._at([*rest, None])} over the sets X of size {size} is "
                    f"{sums[tuple(bad[0])]}, but it must be {f'{self._at(rest)} = ' * (m > 1)}{self.chains[code]}."
                )

    def check_neighbours(self) -> None:
        """A working set comes from one just above it and leads to one just below. For pairs the sums say so."""
        if self.m > 1:
            return
        below, above = np.zeros_like(self.chains), np.zeros_like(self.chains)
        below[0] = above[-1] = 1
        for i in range(self.n):
            halves = self.chains.reshape(-1, 2, 2**i)
            below.reshape(halves.shape)[:, 1] += halves[:, 0]
            above.reshape(halves.shape)[:, 0] += halves[:, 1]
        if len(bad := np.flatnonzero(self.chains > np.minimum(below, above) + self.slack)):
            raise InputError(
                f"q is not consistent: {self._chain(bad[0])} = {self.chains[bad[0]]} is more than the total of the "
                "sets with one component more, or of those with one fewer."
            )

    def _arrangements(self) -> Array:
        """The number of distinct orders of each chain's sets."""
        count, run = np.ones(len(self.chains), dtype=int), np.ones(len(self.chains), dtype=int)
        for j in range(1, self.m):
            run = np.where(self.sets[j] == self.sets[j - 1], run + 1, 1)
            count = count * (j + 1) // run
        return count

    def _chain(self, code: int) -> str:
        return self._at(own[code] for own in self.sets)

    def _at(self, masks: Iterable[Any]) -> str:
        members = (
            "X" if m is None else show_set(c for i, c in enumerate(self.components) if m >> i & 1) for m in masks
        )
        return f"q({', '.join(members)})"
