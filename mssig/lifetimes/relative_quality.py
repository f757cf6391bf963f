"""The relative quality functions q(A) and q(A, B) of Marichal et al., as labelled tensors."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, permutations
from string import ascii_uppercase

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label, natural_key
from mssig.lifetimes.law import Law, route_of
from mssig.lifetimes.laws.given import named_law
from mssig.lifetimes.working_sets import chain_sets
from mssig.rationals import as_whole

__all__ = ["joint_relative_quality", "labelled_sets", "relative_quality"]

_WITHOUT_Q = "pass lifetimes= to a signature function, which needs no such tensor"
_BYTES_PER_OBJECT = 200  # an allowance for the label of a set, or for a fraction


def relative_quality(lifetimes: Law, *, exact: bool = False) -> xr.DataArray:
    r"""The probability q(A) that the components in A outlive all the others.

    .. math:: q(A) = \Pr\left(\max_{i \notin A} T_i < \min_{j \in A} T_j\right)

    It is 1 for the empty and the full set.

    Parameters
    ----------
    lifetimes : Law
        A law without ties.
    exact : bool, default False
        Give fractions. The law must be rational.

    Returns
    -------
    xarray.DataArray
        Over ``A``, which lists the sets by size, with labels such as ``"{1,3}"`` and the further coordinate
        ``size``. Its ``attrs`` state the method and the error.

    Raises
    ------
    InputError
        If the law has ties or no route to its failure orders, or if fractions are asked of one that has none.

    Notes
    -----
    All :math:`2^n` sets are visited. Signatures under a law do not need this tensor.

    References
    ----------
    Marichal, J.-L. and Mathonet, P. (2011). Extensions of system signatures to dependent lifetimes: explicit
    expressions and interpretations. Journal of Multivariate Analysis 102, 931–936.

    Examples
    --------
    >>> ms.relative_quality(ms.Exponential([1, 2, 3]), exact=True).sel(A="{1}").item()
    Fraction(7, 12)
    """
    return joint_relative_quality(lifetimes, sets=1, exact=exact)


def joint_relative_quality(lifetimes: Law, *, sets: int = 2, nested: bool = False, exact: bool = False) -> xr.DataArray:
    r"""The probability q(A, B) that A and B each outlive their complement.

    .. math::

        q(A, B) = \Pr\left(\max_{i \notin A} T_i < \min_{j \in A} T_j,\;
                           \max_{i \notin B} T_i < \min_{j \in B} T_j\right)

    It is 0 unless one set holds the other, and q(A, B) = q(A) if B is empty or full.

    Parameters
    ----------
    lifetimes : Law
        A law without ties.
    sets : int, default 2
        The number m of sets. The tensor has :math:`2^{mn}` entries, which for pairs serves up to 12 components.
    nested : bool, default False
        Keep only the :math:`(m + 1)^n` entries with ``A ⊇ B ⊇ ...``, which for pairs serves up to 15 components.
        They lie along one dimension, ``chain``, and are still selected by ``.sel(A=..., B=...)``.
    exact : bool, default False
        Give fractions. The law must be rational.

    Returns
    -------
    xarray.DataArray
        Over ``A``, ``B``, ``C``, ..., labelled as in `relative_quality`, with the sizes ``size_A``, ``size_B``, ...

    Raises
    ------
    InputError
        If the law has ties or no route to its failure orders, or if fractions are asked of one that has none.

    Notes
    -----
    For :math:`B \subseteq A`, an exchangeable law gives :math:`(n - |A|)!\,(|A| - |B|)!\,|B|!\,/\,n!`, and
    independent lifetimes give

    .. math:: q(A, B) = \int \prod_{j \in B} (1 - F_j(t)) \, dG(t),

    where G(t) is the probability that the components outside A, and then those in A but not in B, have all
    failed by t. Each of the :math:`(m + 1)^n` nested entries takes up to n steps, at each point in time.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems made
    up of two-state components. Definition 1 and equation (2).

    Examples
    --------
    >>> q = ms.joint_relative_quality(ms.Exponential([1, 2, 3]), exact=True)
    >>> q.sel(A="{1,2}", B="{1}").item()
    Fraction(1, 3)
    """
    law = named_law(lifetimes)
    m = as_whole(sets, "sets", 1, len(ascii_uppercase))
    route = route_of(law, exact=exact)
    if nested:
        _check_nested_size(law.n, m, exact)
        return _along_chains(route.qualities(m, exact=exact), law.components, m)
    _check_full_size(law.n, m)
    return _full_tensor(route.qualities(m, exact=exact), law.components, m)


def labelled_sets(components: Sequence[Label]) -> tuple[Array, Array]:
    """The labels of all the sets, by size and then in natural order, and their masks."""
    ordered = sorted(range(len(components)), key=lambda i: natural_key(components[i]))
    names = [str(components[i]) for i in ordered]
    bits = [1 << i for i in ordered]
    sizes = range(len(components) + 1)
    labels = ["{" + ",".join(chosen) + "}" for size in sizes for chosen in combinations(names, size)]
    if len(set(labels)) < len(labels):
        raise InputError("Two sets of these components would have the same label. Rename the components.")
    masks = [sum(chosen) for size in sizes for chosen in combinations(bits, size)]
    return np.array(labels, dtype=object), np.array(masks)


def _check_full_size(n: int, m: int) -> None:
    instead = _WITHOUT_Q if m == 1 else f"keep the nested sets alone with nested=True, or {_WITHOUT_Q}"
    entries = 2 ** (m * n)
    limits.check("tensor_entries", entries, "The relative quality has {} entries", instead)
    limits.check_memory(8 * entries + _BYTES_PER_OBJECT * 2**n, "The relative quality", instead)


def _check_nested_size(n: int, m: int, exact: bool) -> None:
    entries = (m + 1) ** n
    # A float with its copies, and for each set a mask, a position and a size.
    bytes_each = _BYTES_PER_OBJECT if exact else 40 + 10 * m
    limits.check("tensor_entries", entries, "The relative quality has {} nested entries", _WITHOUT_Q)
    limits.check_memory(entries * bytes_each, "The relative quality", _WITHOUT_Q)


def _full_tensor(qualities: Measured, components: Sequence[Label], m: int) -> xr.DataArray:
    """q over all m-tuples of sets: it is symmetric, and 0 unless the sets form a chain."""
    labels, masks = labelled_sets(components)
    position_of_mask = masks.argsort()
    positions = [position_of_mask[sets] for sets in chain_sets(len(components), m)]
    tensor = np.full((len(masks),) * m, Fraction(0) if qualities.exact else 0.0)
    for index in permutations(positions):
        tensor[index] = qualities.values

    dims = list(ascii_uppercase[:m])
    sizes = np.bitwise_count(masks).astype(int)
    size_coords = {"size": ("A", sizes)} if m == 1 else {f"size_{dim}": (dim, sizes) for dim in dims}
    return xr.DataArray(tensor, dict.fromkeys(dims, labels) | size_coords, dims, _name(m), qualities.attrs)


def _along_chains(qualities: Measured, components: Sequence[Label], m: int) -> xr.DataArray:
    """q over the chains alone, indexed by their sets."""
    import pandas as pd

    labels, masks = labelled_sets(components)
    position_of_mask = masks.argsort().astype(np.int32)
    sets_by_dim = dict(zip(ascii_uppercase, chain_sets(len(components), m), strict=False))
    positions = [position_of_mask[sets] for sets in sets_by_dim.values()]
    index = pd.MultiIndex([labels] * m, positions, names=list(sets_by_dim), verify_integrity=False)
    tensor = xr.DataArray(qualities.values, xr.Coordinates.from_pandas_multiindex(index, "chain"), ["chain"], _name(m))
    sizes = {f"size_{dim}": ("chain", np.bitwise_count(sets).astype(np.int8)) for dim, sets in sets_by_dim.items()}
    return tensor.assign_coords(sizes).assign_attrs(qualities.attrs)


def _name(m: int) -> str:
    return "relative_quality" if m == 1 else "joint_relative_quality"
