"""Theorems 1 and 3 of Marichal et al. as they are printed: a contraction of a relative quality tensor."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import xarray as xr

from mssig.accuracy import EPSILON, Measured, shares
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label
from mssig.lifetimes.working_sets import chain_sets, truth_table
from mssig.signatures.arrays import failure_dims, labelled
from mssig.signatures.quality_tensors import Quality, read_quality
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System, diagram_of

__all__ = ["joint_tail_from_quality"]

_METHOD = "contraction of the relative quality"


def joint_tail_from_quality(q: Quality, *systems: System | MultistateSystem) -> xr.DataArray:
    r"""The joint tail signature under a given relative quality.

    For two systems, and likewise for m,

    .. math:: \bar P_{k,l} = \sum_{|A|=n-k} \sum_{|B|=n-l} q(A, B) \, \phi_1(A) \, \phi_2(B).

    Parameters
    ----------
    q : DataArray, mapping or array
        A relative quality with one set for each system or level. It is a result of `joint_relative_quality` or
        `relative_quality`, or your own: a DataArray labelled likewise; a mapping ``{(A, B): value}``, in which
        each set is a collection or a label such as ``"{1,3}"`` and missing entries are 0; or a bare array with
        the sets in the order of `relative_quality`. Exact entries give fractions.
    *systems : System or MultistateSystem
        They live on the components of q. A multistate system stands for its levels.

    Returns
    -------
    xarray.DataArray
        Over `k1`, ..., `km` = 0..n. One system with q(A) gives its tail signature, over `k`.

    Raises
    ------
    InputError
        If q is not consistent. It must be symmetric, not negative, 0 unless the sets are nested, and 1 at the
        full set. Summing it over the sets of one size must give q of the remaining sets, and no set may be
        likelier than the sets just above it, or just below it, together.

    Notes
    -----
    Each of the (m + 1)^n chains of nested sets is visited in its m! arrangements. Given a law,
    `joint_tail_signature` reaches the same result without q.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate
    systems made up of two-state components. Theorems 1 and 3, and equation (1) for one system.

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
    components, by_chain = read_quality(q, levels[0].components, m)

    # Only the chains with q > 0 count. sets[j] holds the mask of set j in each of them.
    present = np.flatnonzero(by_chain.values)
    quality = replace(by_chain, values=by_chain.values[present])
    sets = [masks[present] for masks in chain_sets(len(components), m)]

    tail = _with_error(_contracted(quality.values, sets, levels, components), quality, sets)
    if m == 1:
        return labelled(tail, ["k"], 0, "tail_signature")
    return labelled(tail, failure_dims(m), 0, "joint_tail_signature")


def _contracted(quality: Array, sets: list[Array], systems: list[System], components: tuple[Label, ...]) -> Array:
    """The tail, with one axis for each system, from q at some chains and the masks of their sets."""
    n = len(components)
    bit = {label: i for i, label in enumerate(components)}
    truth_tables = [
        truth_table(diagram, [bit[label] for label in diagram.variables]) for diagram in map(diagram_of, systems)
    ]
    zero = Fraction(0) if quality.dtype == object else 0.0
    tail = np.full((n + 1,) * len(systems), zero)

    # Marichal et al., equation (3): P[k, l] = sum over |A| = n - k and |B| = n - l of q(A, B) φ1(A) φ2(B).
    # A chain lists its sets from the largest down, so each way to deal them to the systems is a part of the sum.
    for dealt in permutations(sets):
        # The systems' components come first in q, so the low bits of a mask are theirs.
        each_works = [phi[masks % len(phi)] for phi, masks in zip(truth_tables, dealt, strict=True)]
        all_work = np.logical_and.reduce(each_works)
        failures = tuple(n - np.bitwise_count(masks[all_work]) for masks in dealt)
        part = np.zeros_like(tail)
        np.add.at(part, failures, quality[all_work])
        # Parts overlap where two sizes are equal, and agree there.
        tail = np.where(part != 0, part, tail)
    return tail


def _with_error(tail: Array, quality: Measured, sets: list[Array]) -> Measured:
    """The tail with the error that it takes from q."""
    if quality.samples:
        # The events of one sum exclude one another, so an entry is itself a share of the sample.
        return replace(shares(tail, quality.samples), method=_METHOD)
    if quality.exact:
        return Measured(tail, None, _METHOD)
    # An entry sums at most the chains whose sets have its sizes. A q that states no error is taken as rounded.
    entry_of_chain = np.ravel_multi_index([np.bitwise_count(masks) for masks in sets], tail.shape)
    terms = np.bincount(entry_of_chain).max()
    error = EPSILON if quality.error is None else quality.error
    return Measured(quality.values, error, _METHOD).with_values(tail, terms=terms)
