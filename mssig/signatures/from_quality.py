"""Theorems 1 and 3 of Marichal et al. as they are printed: a contraction of a relative quality tensor."""

from fractions import Fraction
from itertools import permutations
from typing import Any

import numpy as np
import xarray as xr

from mssig.accuracy import EPSILON
from mssig.errors import InputError
from mssig.lifetimes.working_sets import chain_sets, truth_table
from mssig.signatures.arrays import failure_dims, indexed
from mssig.signatures.quality_tensors import read_quality
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System, diagram_of

__all__ = ["joint_tail_from_quality"]


def joint_tail_from_quality(q: Any, *systems: System | MultistateSystem) -> xr.DataArray:
    """The joint tail signature: ``sum q(A, B) φ1(A) φ2(B)`` over the sets of sizes n - k1 and n - k2.

    Parameters
    ----------
    q
        A relative quality with one set for each system or level. It is a result of `joint_relative_quality` or
        `relative_quality`, or your own: a DataArray labelled likewise; a mapping ``{(A, B): value}``, in which
        each set is a collection or a label such as ``"{1,3}"`` and missing entries are 0; or a bare array with
        the sets in the order of `relative_quality`. Exact entries give fractions.
    systems
        They live on the components of q. One system with q(A) gives its tail signature, by equation (1).

    Raises
    ------
    InputError
        If q is not consistent. It must be symmetric, not negative, 0 unless the sets are nested, and 1 at the
        full set. Summing it over the sets of one size must give q of the remaining sets, and no set may be
        likelier than the sets just above it, or just below it, together.

    Examples
    --------
    >>> q = ms.joint_relative_quality(ms.Exponential([1, 2, 3]), exact=True)
    >>> pair = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
    >>> ms.joint_tail_from_quality(q, *pair).sel(k1=1, k2=2).item()
    Fraction(7, 12)
    """
    if isinstance(q, System | MultistateSystem):
        raise InputError("The relative quality comes first: write ms.joint_tail_from_quality(q, *systems).")
    levels = binary_systems(systems)
    m = len(levels)
    components, chains = read_quality(q, levels[0].components, m)
    n, bit, exact = len(components), {label: i for i, label in enumerate(components)}, chains.dtype == object
    present = np.flatnonzero(chains)
    chains, sets = chains[present], [own[present] for own in chain_sets(n, m)]
    # The systems' components come first, so the low bits of a mask are theirs.
    tables = [truth_table(d, [bit[label] for label in d.variables]) for d in map(diagram_of, levels)]
    tail = np.full((n + 1,) * m, Fraction(0) if exact else 0.0)
    for arranged in permutations(sets):
        works = np.logical_and.reduce([table[own % len(table)] for table, own in zip(tables, arranged, strict=True)])
        part = np.zeros_like(tail)
        np.add.at(part, tuple(n - np.bitwise_count(own[works]) for own in arranged), chains[works])
        tail = np.where(part != 0, part, tail)  # Arrangements overlap where two sizes are equal, and agree there.
    attrs = {"method": "contraction of the relative quality", "exact": exact}
    given = getattr(q, "attrs", {})
    if "samples" in given:
        error = np.sqrt(abs(tail * (1 - tail)).astype(float) / given["samples"]).max()
        attrs |= {"samples": given["samples"], "standard_error": float(error)}
    elif not exact:
        terms = np.bincount(np.ravel_multi_index([np.bitwise_count(own) for own in sets], tail.shape)).max()
        attrs["error"] = float(terms * given.get("error", EPSILON))
    if m == 1:
        return indexed(tail, ["k"], 0, "tail_signature", **attrs)
    return indexed(tail, failure_dims(m), 0, "joint_tail_signature", **attrs)
