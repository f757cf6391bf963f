"""The joint survival signature of two systems that share components of several types."""

from concurrent.futures import Executor
from fractions import Fraction
from functools import reduce
from itertools import product
from math import comb, prod

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.counting import count_by_kind
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.products import crossed_product
from mssig.errors import InputError
from mssig.executors import check_executor
from mssig.labels import Label
from mssig.progress import Progress
from mssig.signatures.arrays import structure_result
from mssig.signatures.types import Types, read_types
from mssig.systems.multistate import as_system, binary_systems
from mssig.systems.system import System, common_diagrams

__all__ = ["joint_survival_signature"]

_MOST_TYPES = 15  # each has two axes, and numpy broadcasts over at most 32


def joint_survival_signature(
    a: System, b: System, *, types: Types | None = None, exact: bool = True, executor: Executor | None = None
) -> xr.DataArray:
    r"""Probability that two systems both work, each with its own number of working components of each type.

    Each type fails in its own uniformly random order. With :math:`A(l)` the set of the last :math:`l_j` components
    of each type j to fail,

    .. math:: \Phi(l, l') = \Pr\bigl(\phi_a(A(l)) = 1, \, \phi_b(A(l')) = 1\bigr).

    With one type it is the `joint_tail_signature`, read backwards. `joint_reliability` takes it, with a distribution
    for each type.

    Parameters
    ----------
    a, b : System
        They live on the union of their components.
    types : mapping, optional
        The components of each type, by name. Every component needs exactly one. By default all are of one type,
        `working`.
    exact : bool, default True
        False gives floats, each rounded once.
    executor : concurrent.futures.Executor, optional
        Spreads the counting over processes or a cluster. The result is the same without it.

    Returns
    -------
    xarray.DataArray
        Over ``type_1`` for each type, which counts the components that work for `a`, and then ``type_2`` for `b`.

    Raises
    ------
    TooLargeError
        If the table does not fit.

    Notes
    -----
    With r types it is 2^r sweeps over pairs of diagram nodes, in which each pair carries a table of the result's size.

    References
    ----------
    Coolen-Maturi, T., Coolen, F. P. A. and Balakrishnan, N. (2021). The joint survival signature of coherent systems
    with shared components. *Reliability Engineering & System Safety* 207, 107350.

    Examples
    --------
    >>> pair = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
    >>> table = ms.joint_survival_signature(*pair, types={"pump": [1, 2], "valve": [3]})
    >>> table.sel(pump_1=2, valve_1=0, pump_2=1, valve_2=0).item()
    Fraction(1, 2)
    """
    check_executor(executor)
    pair = binary_systems([as_system(a, "The first system"), as_system(b, "The second system")])
    groups = read_types(types, pair[0].components)
    shape = [len(members) + 1 for members in groups.values()] * 2
    _check_size(shape, pair[0].n)
    diagrams = common_diagrams(pair)

    # Within a type, one system's working set contains the other's. Each sweep fixes which, for every type.
    # The two sweeps of a type agree where its sets are equal.
    counts = np.zeros(shape, dtype=object)
    choices = [(False, True) if members else (False,) for members in groups.values()]
    with Progress("Sweeping the pairs of nodes", prod(map(len, choices))) as progress:
        for second_is_larger in product(*choices):
            places, found = _nested_counts(diagrams, list(groups.values()), second_is_larger, executor)
            counts[places] = found
            progress.advance()

    shares = np.full(shape, Fraction(0), dtype=object)
    possible = np.nonzero(counts)
    shares[possible] = np.frompyfunc(Fraction, 2, 1)(counts[possible], _all_pairs(shape[: len(groups)])[possible])
    dims = [f"{name}_{j}" for j in (1, 2) for name in groups]
    return structure_result(shares, dims, 0, "joint_survival_signature", exact)


def _nested_counts(
    diagrams: list[Diagram], groups: list[list[Label]], second_is_larger: tuple[bool, ...], executor: Executor | None
) -> tuple[tuple[Array, ...], Array]:
    """The numbers of pairs of path sets that are nested in this way within each type, and their places in the table."""
    r = len(groups)
    type_of = {label: j for j, members in enumerate(groups) for label in members}
    crossed = {label for label, j in type_of.items() if second_is_larger[j]}
    # A component of type j is of kind j in neither set, and of kind r + j in the larger alone. The rest are in both.
    kinds = [(type_of[label], r + type_of[label], None) for label in diagrams[0].variables]
    counts = count_by_kind(crossed_product(diagrams[0], diagrams[1], crossed), kinds, 2 * r, executor=executor)

    by_kind = np.array(np.nonzero(counts))  # axes: kind, entry
    larger = np.array([len(members) for members in groups])[:, None] - by_kind[:r]  # axes: type, entry
    smaller = larger - by_kind[r:]
    swapped = np.array(second_is_larger)[:, None]
    places = (*np.where(swapped, smaller, larger), *np.where(swapped, larger, smaller))
    return places, counts[tuple(by_kind)]


def _all_pairs(lengths: list[int]) -> Array:
    """How many nested pairs of sets have each entry's sizes: the product over the types of ``C(m, l) C(l, l')``."""
    by_type = []
    for length in lengths:
        sizes = range(length)
        pairs = [[comb(length - 1, max(i, j)) * comb(max(i, j), min(i, j)) for j in sizes] for i in sizes]
        by_type.append(np.array(pairs, dtype=object))
    table = reduce(np.multiply.outer, by_type)  # the two axes of each type lie side by side
    return table.transpose([*range(0, table.ndim, 2), *range(1, table.ndim, 2)])


def _check_size(shape: list[int], n: int) -> None:
    what = "The joint survival signature"
    limits.check("tensor_entries", prod(shape), what + " has {} entries", "use fewer types")
    # An entry is two counts and a Fraction: about 250 bytes of Python objects, and four integers of under 2 n bits.
    limits.check_memory(prod(shape) * (250 + n), what, "use fewer types")
    if len(shape) > 2 * _MOST_TYPES:
        raise InputError(f"There are {len(shape) // 2} types, and a joint table can have at most {_MOST_TYPES}.")
