"""The relative quality functions q(A) and q(A, B) of Marichal et al., as labelled tensors."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations
from math import comb, factorial, prod
from string import ascii_uppercase

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label, natural_key
from mssig.lifetimes.failure_orders.walk import Listed, Steps, check_rational, listed_orders, walked
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import named_law
from mssig.lifetimes.working_sets import Level, chain_sets
from mssig.rationals import as_whole

__all__ = ["joint_relative_quality", "labelled_sets", "relative_quality"]

_WITHOUT_Q = "pass lifetimes= to a signature function, which needs no such tensor"


def relative_quality(lifetimes: Law, *, exact: bool = False) -> xr.DataArray:
    """The probability q(A) that the components in A outlive all the others. It is 1 for the empty and the full set.

    The dimension `A` lists the 2^n sets by size, with labels such as ``"{1,3}"`` and the further coordinate
    `size`. The values are floats, or fractions with ``exact=True`` if the law is rational.

    Examples
    --------
    >>> ms.relative_quality(ms.Exponential([1, 2, 3]), exact=True).sel(A="{1}").item()
    Fraction(7, 12)
    """
    return _dense(named_law(lifetimes), 1, exact)


def joint_relative_quality(lifetimes: Law, *, sets: int = 2, nested: bool = False, exact: bool = False) -> xr.DataArray:
    """The probability q(A, B) that A and B each outlive their complement (Marichal et al., Definition 1).

    It is 0 unless one set holds the other, and q(A, B) = q(A) if B is empty or full. Exchangeable laws give the
    closed form q0 of equation (2). Labels and values are as in `relative_quality`; the sizes are `size_A`, ...

    Parameters
    ----------
    sets
        The number m of sets, over the dimensions `A`, `B`, `C`, ... The tensor has 2^(mn) entries, which for
        pairs serves up to 12 components.
    nested
        Keep only the (m + 1)^n entries with ``A ⊇ B ⊇ ...``, which for pairs serves up to 15 components. They lie
        along one dimension, `chain`, and are still selected by ``.sel(A=..., B=...)``.

    Examples
    --------
    >>> q = ms.joint_relative_quality(ms.Exponential([1, 2, 3]), exact=True)
    >>> q.sel(A="{1,2}", B="{1}").item()
    Fraction(1, 3)
    """
    law, m = named_law(lifetimes), as_whole(sets, "sets", 1, len(ascii_uppercase))
    return _nested(law, m, exact) if nested else _dense(law, m, exact)


def labelled_sets(components: Sequence[Label]) -> tuple[Array, Array]:
    """The labels of all the sets, by size and then in natural order, and their masks."""
    ordered = sorted(range(len(components)), key=lambda i: natural_key(components[i]))
    names, bits = [str(components[i]) for i in ordered], [1 << i for i in ordered]
    sizes = range(len(components) + 1)
    labels = ["{" + ",".join(chosen) + "}" for size in sizes for chosen in combinations(names, size)]
    if len(set(labels)) < len(labels):
        raise InputError("Two sets of these components would have the same label. Rename the components.")
    masks = [sum(chosen) for size in sizes for chosen in combinations(bits, size)]
    return np.array(labels, dtype=object), np.array(masks)


def _dense(law: Law, m: int, exact: bool) -> xr.DataArray:
    instead = _WITHOUT_Q if m == 1 else f"keep the nested sets alone with nested=True, or {_WITHOUT_Q}"
    limits.check("tensor_entries", 2 ** (m * law.n), "The relative quality has {} entries", instead)
    limits.check_memory(8 * 2 ** (m * law.n) + 200 * 2**law.n, "The relative quality", instead)
    chains, (labels, masks) = _of_chains(law, m, exact), labelled_sets(law.components)
    tensor = np.full((len(masks),) * m, Fraction(0) if exact else 0.0)
    place = masks.argsort()
    for index in permutations([place[sets] for sets in chain_sets(law.n, m)]):
        tensor[index] = chains.values
    dims, sizes = list(ascii_uppercase[:m]), np.bitwise_count(masks).astype(int)
    coords = dict.fromkeys(dims, labels) | {f"size_{dim}" if m > 1 else "size": (dim, sizes) for dim in dims}
    return xr.DataArray(tensor, coords, dims, _name(m), chains.attrs)


def _nested(law: Law, m: int, exact: bool) -> xr.DataArray:
    import pandas as pd

    limits.check("tensor_entries", (m + 1) ** law.n, "The relative quality has {} nested entries", _WITHOUT_Q)
    limits.check_memory((m + 1) ** law.n * (200 if exact else 40 + 10 * m), "The relative quality", _WITHOUT_Q)
    chains, (labels, masks) = _of_chains(law, m, exact), labelled_sets(law.components)
    dims, sets, place = list(ascii_uppercase[:m]), chain_sets(law.n, m), masks.argsort().astype(np.int32)
    index = pd.MultiIndex([labels] * m, [place[own] for own in sets], names=dims, verify_integrity=False)
    tensor = xr.DataArray(chains.values, xr.Coordinates.from_pandas_multiindex(index, "chain"), ["chain"], _name(m))
    sizes = {
        f"size_{dim}": ("chain", np.bitwise_count(own).astype(np.int8)) for dim, own in zip(dims, sets, strict=True)
    }
    return tensor.assign_coords(sizes).assign_attrs(chains.attrs)


def _name(m: int) -> str:
    return "relative_quality" if m == 1 else "joint_relative_quality"


def _of_chains(law: Law, m: int, exact: bool) -> Measured:
    """q for every chain of m sets, by its code."""
    n = law.n
    if exact:
        check_rational(law)
    if law.exchangeable:
        return _closed_form(n, m, exact)

    def walk(lattice: Iterable[Level], steps: Steps) -> Array:
        values, table = steps.start(), None
        for k, level in enumerate(lattice, 1):
            values, reached = steps.advance(k, level, values)
            if table is None:
                table = np.zeros(((m + 1) ** n, reached.shape[-1]), dtype=reached.dtype)
            table[level.codes] = reached[:, 0]
        assert table is not None
        return table

    if (chains := walked(law, m, walk, max(comb(n, k) * m**k for k in range(n + 1)), exact)) is None:
        listed = listed_orders(law)
        return listed.probabilities(_weights_of_chains(listed, m), exact)
    # Chains of empty and full sets are certain.
    chains.values[np.arange(m + 1) * (((m + 1) ** n - 1) // m)] = Fraction(1) if exact else 1
    return replace(chains, values=chains.values if exact else np.minimum(chains.values, 1))


def _closed_form(n: int, m: int, exact: bool) -> Measured:
    by_sizes = np.zeros((n + 1,) * m, dtype=object)
    for sizes in combinations_with_replacement(range(n, -1, -1), m):
        by_sizes[sizes] = Fraction(prod(factorial(gap) for gap in -np.diff([n, *sizes, 0])), factorial(n))
    table = by_sizes if exact else by_sizes.astype(float)
    return Measured(table[tuple(np.bitwise_count(sets) for sets in chain_sets(n, m))], EPSILON, "closed form")


def _weights_of_chains(listed: Listed, m: int) -> Array:
    n = listed.ranks.shape[1]
    # The code of a chain is the sum of those of its sets.
    sets = [(listed.ranks >= k) @ (m + 1) ** np.arange(n) for k in range(n + 1)]
    totals = np.zeros((m + 1) ** n, dtype=listed.weights.dtype)
    for chain in combinations_with_replacement(sets, m):
        np.add.at(totals, sum(chain), listed.weights)
    return totals
